package table

import (
	"math"
	"regexp"
	"strconv"

	"github.com/gosnn/gosnn/internal/formats"
)

// typed is the Writer of the formats that take a whole row of cells, each of its column's kind.
type typed struct {
	columns []Column
	row     []formats.Cell
	write   func(row []formats.Cell) error
	close   func() error
}

func (t *typed) Point(names *Names, i int) {
	if !names.Labelled() {
		t.Int(names.Number(i))
	} else {
		t.row = append(t.row, formats.Cell{Kind: formats.Text, Text: append([]byte{}, names.label(i)...)})
	}
}

func (t *typed) Int(v int) {
	t.row = append(t.row, formats.Cell{Kind: formats.Number, Number: float64(v), Text: strconv.AppendInt(nil, int64(v), 10)})
}

func (t *typed) Float(v float64) {
	t.row = append(t.row, formats.Cell{Kind: formats.Number, Number: v})
}

func (t *typed) Bool(v bool) {
	t.row = append(t.row, formats.Cell{Kind: formats.Literal, Text: strconv.AppendBool(nil, v)})
}

func (t *typed) Cell(c *formats.Cell) {
	cell := *c
	if cell.Vector = append([]float64(nil), c.Vector...); c.Kind == formats.Untyped {
		switch kind := t.columns[len(t.row)].Kind; {
		case len(c.Text) == 0:
			cell = formats.Cell{}
		case kind == Int || kind == Float:
			cell.Kind = formats.Number
			cell.Number, _ = strconv.ParseFloat(string(c.Text), 64) // KindOf has tried it
		default:
			cell.Kind = formats.Text
		}
	}
	t.row = append(t.row, cell)
}

func (t *typed) EndRow() error {
	row := t.row
	t.row = row[:0]
	return t.write(row)
}

func (t *typed) Close() error { return t.close() }

// jsonNumber leaves out such as 007 and +33, which are more likely codes.
var jsonNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$`)

func kindOfCell(c *formats.Cell) Kind {
	switch {
	case c.Kind == formats.Empty || c.Kind == formats.Untyped && len(c.Text) == 0:
		return unknown
	case c.Kind == formats.Vector && c.Single:
		return Singles
	case c.Kind == formats.Vector:
		return Floats
	case c.Kind == formats.Literal && (string(c.Text) == "true" || string(c.Text) == "false"):
		return Bool
	case c.Kind == formats.Number && c.Text == nil && c.Single:
		return Single
	case c.Kind == formats.Number && c.Text == nil:
		return Float
	case c.Kind != formats.Number && c.Kind != formats.Untyped || !jsonNumber.Match(c.Text):
		return Text
	}
	if _, err := strconv.ParseInt(string(c.Text), 10, 64); err == nil {
		return Int
	}
	parts := jsonNumber.FindSubmatch(c.Text)
	if v, _ := strconv.ParseFloat(string(c.Text), 64); math.IsInf(v, 0) || len(parts[2])+len(parts[3]) == 0 {
		return Text // a long whole number is a code
	}
	return Float
}

// ColumnsOf returns the columns of a file's rows. If kinds is set, each has the narrowest kind that holds its cells.
func ColumnsOf(rows *formats.Rows, kinds bool) []Column {
	columns := make([]Column, len(rows.Names))
	for i, name := range rows.Names {
		columns[i] = Column{Name: name, Kind: unknown}
	}
	var cells []formats.Cell
	for row := 0; kinds && row < rows.Len(); row++ {
		cells = rows.Cells(cells, row)
		for i := range columns {
			column, kind := &columns[i], kindOfCell(&cells[i])
			column.width = max(column.width, len(cells[i].Vector))
			switch {
			case kind == unknown || kind == column.Kind:
			case column.Kind == unknown:
				column.Kind = kind
			case kind.isNumber() && column.Kind.isNumber():
				column.Kind = Float
			default:
				column.Kind = Text
			}
		}
	}
	return columns
}
