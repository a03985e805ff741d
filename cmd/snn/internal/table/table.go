// Package table streams the command's results as CSV or as a NumPy record array.
package table

import "io"

// A Kind is the type of a column's cells.
type Kind int

// The kinds of column.
const (
	Int Kind = iota
	Float
	Bool
)

// A Column names and types one field of every row.
type Column struct {
	Name string
	Kind Kind
}

// A Writer takes each row's cells in column order, then EndRow.
type Writer interface {
	// Point writes the name of point i into an Int column.
	Point(names *Names, i int)
	Int(v int)
	Float(v float64)
	Bool(v bool)
	EndRow() error
	// Close finishes the table. It leaves the destination open.
	Close() error
}

// flushSize is a pipe's usual capacity.
const flushSize = 64 << 10

// buffer lets cells be formatted in place, which bufio.Writer makes awkward.
type buffer struct {
	w   io.Writer
	buf []byte
}

func (b *buffer) flushIfFull() error {
	if len(b.buf) < flushSize {
		return nil
	}
	return b.flush()
}

func (b *buffer) flush() error {
	_, err := b.w.Write(b.buf)
	b.buf = b.buf[:0]
	return err
}
