// Package parquet lets package pointio read Apache Parquet files. Import it for that effect alone:
//
//	import _ "github.com/gosnn/gosnn/snn/pointio/parquet"
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/gosnn/gosnn/internal/formats"
)

func init() { formats.Parquet = open }

func open(f formats.File) (*formats.Table, error) {
	var footer [4]byte
	if _, err := f.ReadAt(footer[:], f.Size()-8); err != nil || int64(binary.LittleEndian.Uint32(footer[:])) > f.Size() {
		return nil, errors.New("its footer is missing")
	}
	file, err := parquet.OpenFile(f, f.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(1<<16))
	if err != nil {
		return nil, err
	}
	if err := checkSizes(file); err != nil {
		return nil, err
	}
	leaves := appendLeaves(nil, file.Root())
	t := &formats.Table{Claimed: file.NumRows()}
	for _, leaf := range leaves {
		field, err := describe(file, leaf)
		if err != nil {
			return nil, err
		}
		t.Fields = append(t.Fields, field)
	}
	t.Open = func(needed []bool, all bool) (func() ([]formats.Cell, error), error) {
		columns, cells := make([]*column, len(leaves)), make([]formats.Cell, len(leaves))
		for i, leaf := range leaves {
			if all || needed[i] {
				columns[i] = newColumn(file, leaf)
			}
		}
		left := file.NumRows()
		return func() ([]formats.Cell, error) {
			if left--; left < 0 {
				return nil, io.EOF
			}
			for i, c := range columns {
				if c == nil {
					continue
				}
				if err := c.next(&cells[i]); errors.Is(err, io.EOF) {
					return nil, fmt.Errorf("column %d ends before the %d rows that the footer claims", i+1, file.NumRows())
				} else if err != nil {
					return nil, err
				}
			}
			return cells, nil
		}, nil
	}
	return t, nil
}

func checkSizes(file *parquet.File) error {
	var rows int64
	for _, group := range file.Metadata().RowGroups {
		rows += group.NumRows
		for _, chunk := range group.Columns {
			if size := chunk.MetaData.TotalCompressedSize; size < 0 || size > file.Size() || chunk.MetaData.NumValues < group.NumRows {
				return errors.New("its footer claims more than a column holds")
			}
		}
	}
	if rows != file.NumRows() || rows < 0 {
		return fmt.Errorf("its footer claims %d rows, and its groups %d", file.NumRows(), rows)
	}
	return nil
}

func appendLeaves(leaves []*parquet.Column, c *parquet.Column) []*parquet.Column {
	for _, child := range c.Columns() {
		if child.Leaf() {
			leaves = append(leaves, child)
		} else {
			leaves = appendLeaves(leaves, child)
		}
	}
	return leaves
}

// describe takes a list's length, or a sample of text, from the first row that has one.
func describe(file *parquet.File, leaf *parquet.Column) (formats.Field, error) {
	path := slices.Clone(leaf.Path())
	for i := 1; i+1 < len(path) && leaf.MaxRepetitionLevel() > 0; i++ {
		if path[i] == "list" || path[i] == "bag" { // the two levels that the format adds
			path = slices.Delete(path, i, i+2)
		}
	}
	c := newColumn(file, leaf)
	defer c.close()
	field := formats.Field{Name: strings.Join(path, "."), Single: c.single, Word: c.word && leaf.MaxRepetitionLevel() == 0}
	if leaf.MaxRepetitionLevel() > 1 {
		field.Bad = "the column holds lists of lists"
	}
	const mostRows = 10_000
	var cell formats.Cell
	for row := int64(0); row < min(file.NumRows(), mostRows) && (!c.numeric || leaf.MaxRepetitionLevel() > 0) && !field.Observe(&cell); row++ {
		if err := c.next(&cell); err != nil {
			return field, fmt.Errorf("column %s: %w", field.Name, err)
		}
	}
	field.Observe(&cell)
	return field, nil
}
