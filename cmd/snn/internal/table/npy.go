package table

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/internal/npy"
)

// A Patcher can go back to rewrite bytes.
type Patcher interface {
	io.Writer
	io.WriterAt
}

// Array writes the rows of a NumPy array as bytes. It is ours because npyio writes neither records nor a stream of unknown length.
type Array struct {
	buffer
	file io.WriterAt
	// descr is the type, and width what follows the number of rows in the shape.
	descr, width string
	rows         int64
}

func newArray(w Patcher, descr, width string) *Array {
	a := &Array{buffer: buffer{w: w}, file: w, descr: descr, width: width}
	a.buf = a.header()
	return a
}

// NewArray starts a matrix of a plain type, such as <f4.
func NewArray(w Patcher, descr string, columns int) *Array {
	return newArray(w, "'"+descr+"'", " "+strconv.Itoa(columns))
}

// header has the same length for every row count, so that Close can overwrite it.
func (a *Array) header() []byte {
	return npy.Header(a.descr, fmt.Sprintf("(%19d,%s)", a.rows, a.width))
}

// Row writes a whole row.
func (a *Array) Row(raw []byte) error {
	a.buf = append(a.buf, raw...)
	return a.EndRow()
}

// EndRow counts a row.
func (a *Array) EndRow() error {
	a.rows++
	return a.flushIfFull()
}

// Close finishes the array.
func (a *Array) Close() error {
	if err := a.flush(); err != nil {
		return err
	}
	_, err := a.file.WriteAt(a.header(), 0)
	return err
}

// Float writes a float64.
func (a *Array) Float(v float64) {
	a.buf = binary.LittleEndian.AppendUint64(a.buf, math.Float64bits(v))
}

type records struct{ *Array }

// NewNPY returns a Writer of a one-dimensional NumPy array of records with one field per column, of kind Int,
// Float or Bool. Points are written by number, never by label.
func NewNPY(w Patcher, columns []Column) Writer {
	types := map[Kind]string{Int: "<i8", Float: "<f8", Bool: "|b1"}
	fields := make([]string, len(columns))
	for i, column := range columns {
		fields[i] = fmt.Sprintf("('%s', '%s')", column.Name, cmp.Or(types[column.Kind], types[Int]))
	}
	return records{newArray(w, "["+strings.Join(fields, ", ")+"]", "")}
}

func (r records) Point(names *Names, i int) { r.Int(names.Number(i)) }
func (r records) Int(v int)                 { r.buf = binary.LittleEndian.AppendUint64(r.buf, uint64(v)) }
func (r records) Bool(v bool)               { r.buf = append(r.buf, bit(v)) }
func (r records) Cell(c *formats.Cell)      { r.Float(c.Number) }

// NewMatrix returns a Writer of a float64 NumPy matrix, in which a vector takes several columns, and an empty cell is NaN.
func NewMatrix(w Patcher, columns []Column) (Writer, error) {
	width := 0
	for i, column := range columns {
		if width += max(column.width, 1); column.Kind == Text {
			return nil, fmt.Errorf("a .npy file cannot hold the text of column %d: write CSV or Parquet", i+1)
		}
	}
	a := NewArray(w, "<f8", width)
	return &typed{columns: columns, close: a.Close, write: func(row []formats.Cell) error {
		for i := range row {
			switch c, kind := &row[i], kindOfCell(&row[i]); {
			case columns[i].width > 0 || kind == unknown:
				for _, v := range c.Vector {
					a.Float(v)
				}
				for range max(columns[i].width, 1) - len(c.Vector) {
					a.Float(math.NaN())
				}
			case kind == Bool:
				a.Float(float64(bit(string(c.Text) == "true")))
			case math.Abs(c.Number) >= 1<<53 && c.Text != nil && kind != Float && strconv.FormatFloat(c.Number, 'f', 0, 64) != string(c.Text):
				return fmt.Errorf("a .npy file of float64 cannot hold %s exactly: write CSV or Parquet", c.Text)
			default:
				a.Float(c.Number)
			}
		}
		return a.EndRow()
	}}, nil
}
