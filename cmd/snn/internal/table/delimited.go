package table

import (
	"io"
	"strconv"
	"strings"

	"github.com/gosnn/gosnn/internal/formats"
)

// delimited ends every cell with the delimiter, and turns a row's last into a newline.
type delimited struct {
	buffer
	delimiter byte
	// cells has each label of some Names, ready to be written.
	cells   map[*Names][]string
	text    []byte
	defused int
}

// NewDelimited returns a Writer of CSV or the like, with a header line if any column has a name.
func NewDelimited(w io.Writer, delimiter byte, columns []Column) Writer {
	d := &delimited{buffer: buffer{w: w}, delimiter: delimiter, cells: map[*Names][]string{}}
	if isNamed(columns) {
		for _, column := range columns {
			d.Cell(&formats.Cell{Kind: formats.Text, Text: []byte(column.Name)})
		}
		d.buf[len(d.buf)-1] = '\n'
	}
	return d
}

func (d *delimited) Point(names *Names, i int) {
	if !names.Labelled() {
		d.Int(names.Number(i))
		return
	}
	if names.Lookup != nil {
		label := names.Lookup(i)
		d.buf, d.defused = append(append(d.buf, d.labelCell(label)...), d.delimiter), d.defused+int(bit(isFormula(label)))
		return
	}
	cells := d.cells[names]
	if cells == nil {
		cells = make([]string, len(names.Labels))
		for i, label := range names.Labels {
			cells[i] = d.labelCell(label)
		}
		d.cells[names] = cells
	}
	d.buf = append(append(d.buf, cells[names.labelOf(i)]...), d.delimiter)
}

func (d *delimited) labelCell(label string) string {
	if isFormula(label) {
		label = "'" + label
	}
	return d.quote(label)
}

func (d *delimited) Int(v int) { d.buf = append(strconv.AppendInt(d.buf, int64(v), 10), d.delimiter) }

// Float writes the fewest digits that read back as v, so that a printed
// distance reused as a radius finds its point.
func (d *delimited) Float(v float64) {
	d.buf = append(formats.AppendNumber(d.buf, v, false), d.delimiter)
}

func (d *delimited) Bool(v bool) { d.buf = append(d.buf, '0'+bit(v), d.delimiter) }

func (d *delimited) Cell(c *formats.Cell) {
	if c.Kind == formats.Number || c.Kind == formats.Empty {
		d.buf = append(c.AppendText(d.buf), d.delimiter)
		return
	}
	d.text = c.AppendText(d.text[:0])
	text := string(d.text)
	if !isPlainNumber(text) && isFormula(text) {
		text, d.defused = "'"+text, d.defused+1
	}
	d.buf = append(append(d.buf, d.quote(text)...), d.delimiter)
}

// quote follows RFC 4180. In CSV it also protects what other readers split on, trim or skip, but for a
// lone #, which is a word in a vocabulary.
func (d *delimited) quote(cell string) string {
	special := "\"\t\r\n"
	if d.delimiter == ',' {
		special = "\",;\t\r\n#"
	}
	if !strings.ContainsAny(cell, special) && cell == strings.TrimSpace(cell) || cell == "#" {
		return cell
	}
	return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
}

func (d *delimited) EndRow() error {
	d.buf[len(d.buf)-1] = '\n'
	return d.flushIfFull()
}

func (d *delimited) Close() error { return d.flush() }

// Defused counts the cells, but for those that [Names.Formulas] counts, that w gave an apostrophe because a spreadsheet would run them.
func Defused(w Writer) int {
	if d, ok := w.(*delimited); ok {
		return d.defused
	}
	return 0
}

func bit(v bool) byte {
	if v {
		return 1
	}
	return 0
}
