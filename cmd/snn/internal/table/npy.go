package table

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/gosnn/gosnn/internal/npy"
)

// A Patcher can go back to rewrite bytes.
type Patcher interface {
	io.Writer
	io.WriterAt
}

// npyWriter is ours because npyio writes neither records nor a stream of unknown length.
type npyWriter struct {
	buffer
	file    io.WriterAt
	columns []Column
	rows    int64
}

// NewNPY returns a Writer of a one-dimensional NumPy array of records with one
// field per column. Points are written by number, never by label.
func NewNPY(w Patcher, columns []Column) Writer {
	n := &npyWriter{buffer: buffer{w: w}, file: w, columns: columns}
	n.buf = n.header()
	return n
}

// header has the same length for every row count, so that Close can overwrite it.
func (n *npyWriter) header() []byte {
	types := [...]string{Int: "<i8", Float: "<f8", Bool: "|b1"}
	fields := make([]string, len(n.columns))
	for i, column := range n.columns {
		fields[i] = fmt.Sprintf("('%s', '%s')", column.Name, types[column.Kind])
	}
	return npy.Header("["+strings.Join(fields, ", ")+"]", fmt.Sprintf("(%19d,)", n.rows))
}

func (n *npyWriter) Point(names *Names, i int) { n.Int(names.Number(i)) }

func (n *npyWriter) Int(v int) { n.buf = binary.LittleEndian.AppendUint64(n.buf, uint64(v)) }

func (n *npyWriter) Float(v float64) {
	n.buf = binary.LittleEndian.AppendUint64(n.buf, math.Float64bits(v))
}

func (n *npyWriter) Bool(v bool) { n.buf = append(n.buf, bit(v)) }

func (n *npyWriter) EndRow() error {
	n.rows++
	return n.flushIfFull()
}

func (n *npyWriter) Close() error {
	if err := n.flush(); err != nil {
		return err
	}
	_, err := n.file.WriteAt(n.header(), 0)
	return err
}
