package pointio

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn/pointio/internal/number"
)

// typedTable is a file whose format says what its columns are.
type typedTable struct {
	*formats.Table
	// coordinates is nil, or the fields that the format makes the points of.
	coordinates []int
	// line is nil, or points to that of the row in hand.
	line *int
	// blanksInvalid says that the format marks a row without a point by NaN.
	blanksInvalid bool
	// box is nil, or the periodic cell of the coordinates.
	box *box
}

// typedReader returns the reader of a format that opens as a table.
func typedReader(open func(*collector, source) (*typedTable, error)) reader {
	return func(c *collector, src source) error {
		t, err := open(c, src)
		if err != nil {
			return err
		}
		return t.read(c)
	}
}

// sequence returns a table whose rows can be read once, and have every field.
func sequence(fields []formats.Field, claimed int64, next func() ([]formats.Cell, error)) *formats.Table {
	return &formats.Table{Fields: fields, Claimed: claimed, Open: func([]bool, bool) (func() ([]formats.Cell, error), error) { return next, nil }}
}

// fieldsNamed returns the places of some fields, or nil unless there are all.
func fieldsNamed(fields []formats.Field, names ...string) (found []int) {
	for _, name := range names {
		i := slices.IndexFunc(fields, func(f formats.Field) bool { return nameKey(f.Name) == name })
		if found = append(found, i); i < 0 {
			return nil
		}
	}
	return found
}

func (t *typedTable) chooseColumns(c *collector) (needed []bool, err error) {
	if err := checkSize(0, uint64(len(t.Fields))); err != nil {
		return nil, err
	}
	fields := make([]field, len(t.Fields))
	for i, f := range t.Fields {
		name, _ := toUTF8([]byte(f.Name))
		fields[i] = field{name: string(name), width: f.Width, bad: f.Bad, padding: f.Hidden}
		switch sample := []byte(f.Text); {
		case f.Word && c.asked.Hashes:
			fields[i].width = 8
		case c.opts.widthOf(sample) > 0:
			fields[i].width = c.opts.widthOf(sample)
		case classify(sample) == textCell:
			fields[i].text = f.Text
		}
	}
	if err := c.chooseColumns(fields, t.coordinates); err != nil {
		return nil, err
	}
	needed = make([]bool, len(fields)+1)
	needed[c.p.IDColumn.Number], needed[c.group.Number] = true, true
	for _, column := range c.wanted {
		needed[column.Number] = true
	}
	c.narrow = c.asked.Hashes || !slices.ContainsFunc(c.p.Columns, func(column Column) bool { return !t.Fields[column.Number-1].Single })
	return needed[1:], cmp.Or(c.checkClaim(t.Claimed, c.p.Dim), c.fits(t.Claimed))
}

func (t *typedTable) read(c *collector) error {
	needed, err := t.chooseColumns(c)
	if err != nil {
		return err
	}
	next, err := t.Open(needed, c.asked.Rows != nil)
	if err != nil {
		return err
	}
	var cells, shown []formats.Cell
	text := func(column Column) string {
		label, _ := toUTF8(cells[column.Number-1].AppendText(nil))
		return string(label)
	}
	point := make([]float64, c.width())
	for {
		if cells, err = next(); err == io.EOF { //nolint:errorlint // A wrapped EOF is a failure, such as a cut archive.
			break
		} else if err == nil {
			err = c.next()
		}
		if err != nil {
			return err
		}
		if c.asked.Rows != nil {
			shown = shown[:0]
			for i := range cells {
				if !t.Fields[i].Hidden {
					shown = append(shown, cells[i])
				}
			}
			c.asked.Rows.Add(shown)
		}
		switch fault := t.readPoint(c, point, cells); {
		case fault == nil:
			c.keep64(point, text)
		case c.skips(fault):
		case t.blanksInvalid && t.isBlank(cells):
			c.skip()
		default:
			return t.locate(fault, c.started-1)
		}
	}
	t.finish(c, len(needed))
	return nil
}

func (t *typedTable) finish(c *collector, knownFields int) {
	var names []string
	for i, f := range t.Fields {
		if name, _ := toUTF8([]byte(f.Name)); !f.Hidden {
			if names = append(names, string(name)); i >= knownFields && c.asked.Rows == nil {
				c.p.Ignored = append(c.p.Ignored, Column{i + 1, string(name)})
			}
		}
	}
	if c.asked.Rows != nil {
		c.asked.Rows.Names = names
	}
	if c.p.Skipped > 0 && !c.opts.SkipIncomplete {
		c.p.note(remark("skipped %s that the file marks as invalid; the others keep their numbers", plural(c.p.Skipped, "point")))
	}
	if t.box != nil {
		t.box.axes, c.box = t.coordinates, t.box
	}
}

func (t *typedTable) isBlank(cells []formats.Cell) bool {
	return slices.ContainsFunc(t.coordinates, func(i int) bool {
		return math.IsNaN(cells[i].Number) || bytes.EqualFold(bytes.TrimPrefix(cells[i].Text, []byte("-")), []byte("nan"))
	})
}

func (t *typedTable) locate(fault *Error, row int) error {
	if t.line != nil {
		fault.Line = *t.line
	} else {
		fault.text = "row " + strconv.Itoa(row) + ": " + fault.text
	}
	if errors.Is(fault, ErrValue) {
		return fault.try(SettingSkipIncomplete, "to drop such rows")
	}
	return fault
}

func (t *typedTable) readPoint(c *collector, point []float64, cells []formats.Cell) *Error {
	for _, column := range c.wanted {
		var err *Error
		switch cell, dst := &cells[column.Number-1], point[:max(column.width, 1)]; {
		case cell.Kind == formats.Empty:
			err = fail(ErrValue, "the cell is empty")
		case column.width == 0:
			point[0], err = scalarOf(cell, t.Fields[column.Number-1].Word)
		case cell.Kind == formats.Vector:
			err = checkVector(cell.Vector, len(dst))
			copy(dst, cell.Vector)
		case cell.Kind == formats.Number && t.Fields[column.Number-1].Word:
			wordBytes(dst, cell.Text)
		default:
			err = c.readWhole(dst, cell.AppendText(nil))
		}
		if point = point[max(column.width, 1):]; err != nil {
			return err.in(column.Column)
		}
	}
	return nil
}

func scalarOf(cell *formats.Cell, word bool) (float64, *Error) {
	value, ok := cell.Number, cell.Kind == formats.Number
	if cell.Kind == formats.Text || cell.Kind == formats.Untyped {
		// A comma may separate thousands, and no format here makes it the decimal mark.
		var mark byte
		value, mark, ok = number.Parse(number.Tidy(cell.Text))
		ok = ok && mark != ','
	}
	switch {
	case !ok || value-value != 0:
		return 0, fail(ErrValue, "%s is not a finite number", quote(cell.AppendText(nil)))
	case word && math.Abs(value) >= 1<<53 && number.IsRoundedInteger(cell.Text, value):
		return 0, fail(ErrInexact, "%s is an integer past 2^53 that float64 cannot hold exactly", cell.Text)
	}
	return value, nil
}

// wordBytes fills dst with the bytes of a 64-bit integer, signed or not, the highest first.
func wordBytes(dst []float64, digits []byte) {
	word, err := strconv.ParseUint(string(digits), 10, 64)
	if err != nil {
		signed, _ := strconv.ParseInt(string(digits), 10, 64)
		word = uint64(signed)
	}
	for i, b := range binary.BigEndian.AppendUint64(make([]byte, 0, 8), word) {
		dst[i] = float64(b)
	}
}
