package table

import (
	"io"
	"math"
	"strconv"
)

// csvWriter ends every cell with a comma, and turns a row's last into a newline.
type csvWriter struct{ buffer }

// NewCSV returns a Writer of comma-separated text with a header line.
func NewCSV(w io.Writer, columns []Column) Writer {
	c := &csvWriter{buffer{w: w}}
	for _, column := range columns {
		c.buf = append(append(c.buf, column.Name...), ',')
	}
	c.buf[len(c.buf)-1] = '\n'
	return c
}

func (c *csvWriter) Point(names *Names, i int) {
	if names.cells == nil {
		c.Int(names.Number(i))
		return
	}
	c.buf = append(append(c.buf, names.cells[i]...), ',')
}

func (c *csvWriter) Int(v int) {
	c.buf = append(strconv.AppendInt(c.buf, int64(v), 10), ',')
}

// Float writes the fewest digits that read back as v, so that a printed
// distance reused as a radius finds its point.
func (c *csvWriter) Float(v float64) {
	format := byte('f')
	if size := math.Abs(v); size != 0 && (size < 1e-5 || size >= 1e16) {
		format = 'e'
	}
	c.buf = append(strconv.AppendFloat(c.buf, v, format, -1, 64), ',')
}

func (c *csvWriter) Bool(v bool) { c.buf = append(c.buf, '0'+bit(v), ',') }

func (c *csvWriter) EndRow() error {
	c.buf[len(c.buf)-1] = '\n'
	return c.flushIfFull()
}

func (c *csvWriter) Close() error { return c.flush() }

func bit(v bool) byte {
	if v {
		return 1
	}
	return 0
}
