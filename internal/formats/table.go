package formats

import (
	"math"
	"strconv"
)

// Table is a file whose format says what its columns are.
type Table struct {
	// Fields may grow while the rows are read.
	Fields []Field
	// Open starts on the rows. Only the needed fields must be filled, unless all is set. next returns
	// io.EOF after the last row, and its cells are valid until the next call.
	Open func(needed []bool, all bool) (next func() ([]Cell, error), err error)
	// Claimed is the number of rows, or 0 if that is not known.
	Claimed int64
}

// Field is a column of a Table.
type Field struct {
	Name string
	// Width is the length of its vectors, or 0.
	Width int
	// Single says that every value fits a float32, and Word that they are 64-bit integers.
	Single, Word bool
	// Text is a sample, if it holds text. Bad says why its cells cannot be numbers.
	Text, Bad string
	// Hidden says that it can be chosen, but is not among the columns of the file's rows.
	Hidden bool
}

// Observe takes a field's width or sample from one of its cells, and reports whether that said anything.
func (f *Field) Observe(c *Cell) bool {
	switch c.Kind {
	case Vector:
		f.Width = len(c.Vector)
		return f.Width > 0
	case Text, Literal:
		f.Text = string(c.Text)
		return f.Text != ""
	}
	return c.Kind == Number
}

// Kind is the type of a Cell.
type Kind uint8

// The kinds of cell.
const (
	Empty Kind = iota
	Number
	Text
	Vector
	// Literal is any other JSON value, such as true or an object.
	Literal
	// Untyped is from a text file, and may spell anything.
	Untyped
)

// Cell is one value of a row.
type Cell struct {
	Kind Kind
	// Single says that the numbers came from float32.
	Single bool
	Number float64
	// Text is also the spelling of a Number or a Vector, unless it is nil.
	Text   []byte
	Vector []float64
}

// AppendText appends the cell as its file spelled it, or else as JSON does.
func (c *Cell) AppendText(dst []byte) []byte {
	switch {
	case c.Text != nil || c.Kind == Empty:
		return append(dst, c.Text...)
	case c.Kind == Number:
		return AppendNumber(dst, c.Number, c.Single)
	case c.Kind != Vector:
		return dst
	}
	dst = append(dst, '[')
	for i, v := range c.Vector {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = AppendNumber(dst, v, c.Single)
	}
	return append(dst, ']')
}

// AppendNumber appends the fewest digits that read back as v, in float32 if single is set.
func AppendNumber(dst []byte, v float64, single bool) []byte {
	format, bits := byte('f'), 64
	if size := math.Abs(v); size != 0 && (size < 1e-5 || size >= 1e16) {
		format = 'e'
	}
	if single {
		bits = 32
	}
	return strconv.AppendFloat(dst, v, format, -1, bits)
}

// FromFloat16 widens an IEEE 754 half.
func FromFloat16(bits uint16) float32 {
	sign, rest := uint32(bits>>15)<<31, uint32(bits&0x7fff)
	switch {
	case rest >= 0x7c00: // infinite or NaN
		return math.Float32frombits(sign | 0xff<<23 | rest<<13)
	case rest < 0x0400: // subnormal
		return math.Float32frombits(sign | math.Float32bits(float32(rest)*0x1p-24))
	}
	return math.Float32frombits(sign | (rest<<13 + (127-15)<<23))
}
