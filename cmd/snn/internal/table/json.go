package table

import (
	"bytes"
	"encoding/json"
	"io"
	"math"

	"github.com/gosnn/gosnn/internal/formats"
)

// NewJSON returns a Writer of an object on each line. If asArray is set, the lines are the elements of one array.
func NewJSON(w io.Writer, asArray bool, columns []Column) Writer {
	columns = distinct(columns)
	keys := make([][]byte, len(columns))
	for i, column := range columns {
		keys[i] = append(appendString(nil, column.Name), ':')
	}
	out, start, between, end := &buffer{w: w}, "", "\n", "\n"
	if asArray {
		out.buf, start, between, end = []byte("["), "\n", ",\n", "\n]\n"
	}
	write := func(row []formats.Cell) error {
		out.buf, start = append(append(out.buf, start...), '{'), between
		for i := range row {
			out.buf = append(appendJSON(append(out.buf, keys[i]...), &row[i]), ',')
		}
		out.buf[len(out.buf)-1] = '}'
		return out.flushIfFull()
	}
	return &typed{columns: columns, write: write, close: func() error {
		if start != "" {
			out.buf = append(out.buf, end...)
		}
		return out.flush()
	}}
}

func appendString(dst []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return append(dst, quoted...)
}

func appendJSON(dst []byte, c *formats.Cell) []byte {
	switch {
	case c.Kind == formats.Empty:
		return append(dst, "null"...)
	case c.Kind == formats.Text:
		return appendString(dst, string(c.Text))
	case c.Text != nil:
		compact := bytes.NewBuffer(dst)
		if json.Compact(compact, c.Text) != nil {
			return appendString(dst, string(c.Text))
		}
		return compact.Bytes()
	case c.Kind == formats.Number:
		return appendNumber(dst, c.Number, c.Single)
	}
	dst = append(dst, '[')
	for i, v := range c.Vector {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = appendNumber(dst, v, c.Single)
	}
	return append(dst, ']')
}

// appendNumber writes infinity, which JSON lacks, as a number that is read as it.
func appendNumber(dst []byte, v float64, single bool) []byte {
	switch {
	case math.IsNaN(v):
		return append(dst, "null"...)
	case math.IsInf(v, 0):
		return append(dst, "-1e999"[bit(v > 0):]...)
	}
	return formats.AppendNumber(dst, v, single)
}
