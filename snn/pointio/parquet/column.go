package parquet

import (
	"encoding/json"
	"errors"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"

	"github.com/gosnn/gosnn/internal/formats"
)

// column reads one leaf of the schema, a row at a time.
type column struct {
	converter
	leaf   *parquet.Column
	groups []parquet.RowGroup
	pages  parquet.Pages
	page   parquet.Page
	values parquet.ValueReader
	// ahead is what is left of buffer.
	buffer, ahead []parquet.Value

	vector []float64
	text   []byte
}

func newColumn(file *parquet.File, leaf *parquet.Column) *column {
	return &column{converter: converterOf(leaf.Type()), leaf: leaf, groups: file.RowGroups(), buffer: make([]parquet.Value, 256)}
}

func (c *column) close() {
	if c.pages != nil {
		_ = c.pages.Close() // only read
	}
	c.pages = nil
}

// fill has a value ahead, or fails.
func (c *column) fill() error {
	for len(c.ahead) == 0 {
		var err error
		switch {
		case c.values != nil:
			var n int
			n, err = c.values.ReadValues(c.buffer)
			if c.ahead = c.buffer[:n]; n == 0 {
				parquet.Release(c.page)
				c.values = nil
			}
		case c.pages != nil:
			if c.page, err = c.pages.ReadPage(); err == nil {
				c.values = c.page.Values()
			} else {
				c.close()
			}
		case len(c.groups) > 0:
			c.pages, c.groups = c.groups[0].ColumnChunks()[c.leaf.Index()].Pages(), c.groups[1:]
		default:
			return io.EOF
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
	}
	return nil
}

func (c *column) next(cell *formats.Cell) error {
	if err := c.fill(); err != nil {
		return err
	}
	if c.leaf.MaxRepetitionLevel() == 0 {
		if *cell = (formats.Cell{}); !c.ahead[0].IsNull() {
			*cell = c.convert(c.ahead[0])
		}
		c.ahead = c.ahead[1:]
		return nil
	}
	return c.nextList(cell)
}

// nextList takes values up to the next that starts a row.
func (c *column) nextList(cell *formats.Cell) error {
	const longest = 1 << 20
	c.vector, c.text = c.vector[:0], append(c.text[:0], '[')
	count, present := 0, false
	for ; count == 0 || c.ahead[0].RepetitionLevel() > 0; count++ {
		element := formats.Cell{Number: math.NaN()}
		if !c.ahead[0].IsNull() {
			element, present = c.convert(c.ahead[0]), true
		}
		if c.ahead = c.ahead[1:]; c.numeric {
			c.vector = append(c.vector, element.Number)
		} else {
			quoted, _ := json.Marshal(string(element.AppendText(nil))) // a string cannot fail
			c.text = append(append(c.text, quoted...), ',')
		}
		if count > longest {
			return errors.New("a list has over a million elements")
		}
		if err := c.fill(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	switch c.text[len(c.text)-1] = ']'; {
	case !present:
		*cell = formats.Cell{}
	case c.numeric:
		*cell = formats.Cell{Kind: formats.Vector, Vector: c.vector, Single: c.single}
	default:
		*cell = formats.Cell{Kind: formats.Literal, Text: c.text}
	}
	return nil
}
