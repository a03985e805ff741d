package pointio

import (
	"bufio"
	"errors"
	"io"

	"github.com/gosnn/gosnn/internal/formats"
)

// The readers of these formats are in packages of their own, so that a program links them only if it asks.

func notLinked(name string) error {
	return fail(ErrFormat, "this program cannot read %s files: it must import the package pointio/%s", name, name)
}

// guard makes an Error of whatever another library does with a damaged file.
func guard(format string, err *error) {
	var known *Error
	if value := recover(); value != nil {
		*err = fail(ErrFormat, "the %s file is damaged", format)
	} else if *err != nil && *err != io.EOF && !errors.As(*err, &known) { //nolint:errorlint // The plain EOF ends the rows.
		*err = fail(errors.Join(ErrFormat, *err), "the %s file is damaged or unsupported: %s", format, quoteUpTo((*err).Error(), 200))
	}
}

func openParquet(c *collector, src source) (_ *typedTable, err error) {
	if formats.Parquet == nil {
		return nil, notLinked("parquet")
	}
	file, err := c.whole(src)
	if err != nil {
		return nil, err
	}
	defer guard("Parquet", &err)
	table, err := formats.Parquet(file)
	if err != nil {
		return nil, err
	}
	open := table.Open
	table.Open = func(needed []bool, all bool) (_ func() ([]formats.Cell, error), err error) {
		defer guard("Parquet", &err)
		next, err := open(needed, all)
		return func() (_ []formats.Cell, err error) {
			defer guard("Parquet", &err)
			return next()
		}, err
	}
	return &typedTable{Table: table}, nil
}

// readXLSX reads a sheet as a text table, since it may have a title or no header just as that may.
func readXLSX(c *collector, src source) error {
	if formats.Workbook == nil {
		return notLinked("xlsx")
	}
	if c.asked.Stream != nil {
		return fail(ErrFormat, "a workbook cannot be streamed: save the table as CSV")
	}
	text, err := openSheet(c, src)
	if err != nil {
		return err
	}
	defer func() { _ = text.Close() }() // only read
	c.opts.Delimiter, c.opts.isSheet = ',', true
	return readText(c, source{Reader: bufio.NewReaderSize(sheetReader{text}, bufferSize), sizeBound: -1})
}

func openSheet(c *collector, src source) (_ io.ReadCloser, err error) {
	file, err := c.whole(src)
	if err != nil {
		return nil, err
	}
	defer guard(".xlsx", &err)
	text, chosen, sheets, err := formats.Workbook(file, c.opts.Frame)
	switch {
	case sheets != nil && c.opts.Frame > len(sheets):
		return nil, fail(ErrFormat, "there is no sheet %d: the workbook has %s", c.opts.Frame, plural(len(sheets), "sheet"))
	case err == nil && len(sheets) > 1 && c.opts.Frame == 0:
		c.p.note(remark("read sheet %d of %d, %s", chosen, len(sheets), quote(sheets[chosen-1])).try(SettingFrame, "to choose another"))
	}
	return text, err
}

type sheetReader struct{ r io.Reader }

func (s sheetReader) Read(p []byte) (_ int, err error) {
	defer guard(".xlsx", &err)
	return s.r.Read(p)
}
