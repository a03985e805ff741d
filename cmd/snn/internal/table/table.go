// Package table streams the command's results in each format that it writes.
package table

import (
	"cmp"
	"io"
	"slices"
	"strconv"

	"github.com/gosnn/gosnn/internal/formats"
)

// A Kind is the type of a column's cells.
type Kind int

// The kinds of column.
const (
	Int Kind = iota
	Float
	Bool
	Text
	// Single is a float32. Floats and Singles are vectors.
	Single
	Floats
	Singles
	// unknown is that of empty cells.
	unknown
)

func (k Kind) isNumber() bool { return k == Int || k == Float || k == Single }

// A Column names and types one field of every row.
type Column struct {
	Name string
	Kind Kind
	// width is the length of its longest vector.
	width int
}

func isNamed(columns []Column) bool {
	return slices.ContainsFunc(columns, func(c Column) bool { return c.Name != "" })
}

// distinct gives each column a name of its own.
func distinct(columns []Column) []Column {
	columns = slices.Clone(columns)
	taken := map[string]bool{"": true}
	for i := range columns {
		for name := &columns[i].Name; taken[*name]; {
			*name = cmp.Or(*name, "column") + "_" + strconv.Itoa(i+1)
		}
		taken[columns[i].Name] = true
	}
	return columns
}

// A Writer takes each row's cells in column order, then EndRow.
type Writer interface {
	// Point writes the name of point i.
	Point(names *Names, i int)
	Int(v int)
	Float(v float64)
	Bool(v bool)
	// Cell writes one of an input's own.
	Cell(c *formats.Cell)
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
