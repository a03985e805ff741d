package formats

import (
	"encoding/binary"
	"math"
	"slices"
)

// Rows holds all the rows of a file, compactly, so that they can be written out again.
type Rows struct {
	// Names has each column's name, or "" for none.
	Names []string
	// Array is nil, or says that each row is its values' bytes.
	Array *Array

	// Each row is a slice of a chunk, so that growing copies nothing.
	rows  [][]byte
	chunk []byte
	bytes int64
	// For encoding, and for the vectors of the row in hand.
	scratch []byte
	vectors []float64
}

// Array describes the rows of a binary array.
type Array struct {
	// Descr is the values' little-endian type as NumPy spells it.
	Descr string
	// Cells appends a row's values.
	Cells func(dst []Cell, raw []byte) []Cell
}

// Len is the number of rows.
func (r *Rows) Len() int { return len(r.rows) }

// Bytes is the memory that they take.
func (r *Rows) Bytes() int64 { return r.bytes }

// AddRaw adds a row of an Array.
func (r *Rows) AddRaw(raw []byte) {
	const chunkSize, sliceSize = 1 << 20, 24
	if len(raw) > cap(r.chunk) {
		r.chunk = make([]byte, 0, max(len(raw), min(chunkSize, int(min(r.bytes, chunkSize)))))
	}
	row := append(r.chunk, raw...)
	r.rows, r.chunk, r.bytes = append(r.rows, row), row[len(row):], r.bytes+int64(len(raw))+sliceSize
}

// Raw returns a row of an Array.
func (r *Rows) Raw(row int) []byte { return r.rows[row] }

// The bits of a cell's first byte, above its kind.
const (
	isSingle = 1 << (4 + iota)
	hasText
)

// Add adds a row of cells.
func (r *Rows) Add(cells []Cell) {
	b := r.scratch[:0]
	for i := range cells {
		c := &cells[i]
		if b = append(b, byte(c.Kind)); c.Single {
			b[len(b)-1] |= isSingle
		}
		if c.Text != nil {
			b[len(b)-1] |= hasText
			b = append(binary.AppendUvarint(b, uint64(len(c.Text))), c.Text...)
		}
		switch c.Kind {
		case Number:
			b = appendBits(b, c.Number, c.Single)
		case Vector:
			b = binary.AppendUvarint(b, uint64(len(c.Vector)))
			for _, v := range c.Vector {
				b = appendBits(b, v, c.Single)
			}
		}
	}
	r.scratch = b
	r.AddRaw(b)
}

func appendBits(b []byte, v float64, single bool) []byte {
	if single {
		return binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(v)))
	}
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
}

func takeBits(b []byte, single bool) (v float64, rest []byte) {
	if single {
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))), b[4:]
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(b)), b[8:]
}

// Cells returns a row in dst's memory, with a cell for each name. It is valid until the next call.
func (r *Rows) Cells(dst []Cell, row int) []Cell {
	b := r.rows[row]
	if dst, r.vectors = dst[:0], r.vectors[:0]; r.Array != nil {
		return r.Array.Cells(dst, b)
	}
	for len(b) > 0 {
		c, text := Cell{Kind: Kind(b[0] % isSingle), Single: b[0]&isSingle != 0}, b[0]&hasText != 0
		if b = b[1:]; text {
			length, size := binary.Uvarint(b)
			c.Text, b = b[size:][:length], b[size:][length:]
		}
		switch c.Kind {
		case Number:
			c.Number, b = takeBits(b, c.Single)
		case Vector:
			length, size := binary.Uvarint(b)
			from := len(r.vectors)
			r.vectors, b = slices.Grow(r.vectors, int(length))[:from+int(length)], b[size:]
			c.Vector = r.vectors[from:]
			for i := range c.Vector {
				c.Vector[i], b = takeBits(b, c.Single)
			}
		}
		dst = append(dst, c)
	}
	for len(dst) < len(r.Names) {
		dst = append(dst, Cell{})
	}
	return dst
}
