package table

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/gosnn/gosnn/internal/formats"
)

// NewXLSX returns a Writer of a workbook of one sheet. Text is stored as text, so nothing in it is ever run.
func NewXLSX(w io.Writer, columns []Column) (Writer, error) {
	if len(columns) > excelize.MaxColumns {
		return nil, fmt.Errorf("a sheet holds %d columns, and there are %d: write CSV or Parquet", excelize.MaxColumns, len(columns))
	}
	book := excelize.NewFile()
	sheet, err := book.NewStreamWriter(book.GetSheetName(0))
	if err != nil {
		return nil, err
	}
	rows := 0
	t := &typed{columns: columns, close: func() error { return cmp.Or(sheet.Flush(), book.Write(w), book.Close()) }}
	t.write = func(row []formats.Cell) (err error) {
		values := make([]any, len(row)) // as excelize takes them
		for i := range row {
			if values[i], err = sheetValue(&row[i]); err != nil {
				break
			}
		}
		if rows++; rows > excelize.TotalRows {
			err = fmt.Errorf("a sheet holds %d rows, and there are more: write CSV or Parquet", excelize.TotalRows)
		}
		if err != nil {
			return cmp.Or(err, book.Close())
		}
		return sheet.SetRow("A"+strconv.Itoa(rows), values)
	}
	if !isNamed(columns) {
		return t, nil
	}
	for _, column := range columns {
		t.Cell(&formats.Cell{Kind: formats.Text, Text: []byte(column.Name)})
	}
	return t, t.EndRow()
}

func sheetValue(c *formats.Cell) (any, error) {
	const mostDigits = 1e15 // Excel rounds a longer whole number
	switch kind := kindOfCell(c); {
	case kind == unknown:
		return nil, nil
	case kind == Bool:
		return string(c.Text) == "true", nil
	case kind == Single && c.Number-c.Number == 0:
		return float32(c.Number), nil
	case kind == Float && c.Number-c.Number == 0, kind == Int && math.Abs(c.Number) < mostDigits:
		return c.Number, nil
	}
	text := string(c.AppendText(nil))
	if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
		return nil, fmt.Errorf("a sheet's cell holds %d characters, and one has more: write CSV or Parquet", excelize.TotalCellChars)
	}
	return text, nil
}
