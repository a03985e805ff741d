package table

import (
	"io"
	"reflect"
	"runtime/debug"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/gosnn/gosnn/internal/formats"
)

// orderedGroup keeps its fields in the order given, where a Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func (g orderedGroup) GoType() reflect.Type { return reflect.TypeFor[struct{}]() }

func parquetNode(kind Kind) parquet.Node {
	switch kind {
	case Int:
		return parquet.Int(64)
	case Float:
		return parquet.Leaf(parquet.DoubleType)
	case Single:
		return parquet.Leaf(parquet.FloatType)
	case Bool:
		return parquet.Leaf(parquet.BooleanType)
	case Floats:
		return parquet.List(parquetNode(Float))
	case Singles:
		return parquet.List(parquetNode(Single))
	}
	return parquet.String()
}

// NewParquet returns a Writer of a Parquet file whose columns are all optional.
func NewParquet(w io.Writer, columns []Column) Writer {
	columns = distinct(columns)
	group, values := orderedGroup{Group: parquet.Group{}}, 0
	for _, column := range columns {
		group.Group[column.Name], values = parquet.Optional(parquetNode(column.Kind)), values+max(column.width, 1)
		group.fields = append(group.fields, parquet.Group{column.Name: group.Group[column.Name]}.Fields()...)
	}
	// A group of rows is held in memory.
	valuesPerGroup, textPerGroup, text := int(min(1<<21, debug.SetMemoryLimit(-1)/128)), debug.SetMemoryLimit(-1)/16, int64(0)
	file := parquet.NewWriter(w, parquet.NewSchema("snn", group), parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(int64(valuesPerGroup/values+1)))
	rows := make([]parquet.Row, 1)
	return &typed{columns: columns, close: file.Close, write: func(row []formats.Cell) error {
		rows[0] = rows[0][:0]
		for i := range row {
			rows[0], text = appendValues(rows[0], &row[i], columns[i].Kind, i), text+int64(len(row[i].Text))
		}
		_, err := file.WriteRows(rows)
		if text > textPerGroup && err == nil {
			text, err = 0, file.Flush()
		}
		return err
	}}
}

// appendValues adds a cell, with the levels that say where a list starts and what is missing.
func appendValues(row parquet.Row, c *formats.Cell, kind Kind, column int) parquet.Row {
	number := func(v float64) parquet.Value {
		if kind == Single || kind == Singles {
			return parquet.FloatValue(float32(v))
		}
		return parquet.DoubleValue(v)
	}
	value := parquet.NullValue()
	switch {
	case c.Kind == formats.Empty:
		return append(row, value.Level(0, 0, column))
	case (kind == Floats || kind == Singles) && len(c.Vector) > 0:
		for i, v := range c.Vector {
			row = append(row, number(v).Level(min(i, 1), 2, column))
		}
		return row
	case kind == Floats || kind == Singles:
	case kind == Float || kind == Single:
		value = number(c.Number)
	case kind == Int:
		whole, _ := strconv.ParseInt(string(c.Text), 10, 64) // its kind says that it is one
		value = parquet.Int64Value(whole)
	case kind == Bool:
		value = parquet.BooleanValue(string(c.Text) == "true")
	default:
		value = parquet.ByteArrayValue(c.AppendText([]byte{}))
	}
	return append(row, value.Level(0, 1, column))
}
