package pointio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/gosnn/gosnn/internal/formats"
)

// array describes the values that follow a binary file's header.
type array struct {
	element
	rows, cols  int
	columnMajor bool
	vecs        bool // each row starts with its length, and rows is unknown
}

// arrayReader returns the reader of a format that is a header and then an array.
func arrayReader(readHeader func(source) (array, error)) reader {
	return func(c *collector, src source) error {
		a, err := readHeader(src)
		if err != nil {
			return err
		}
		return a.read(c, src)
	}
}

func (a *array) checkClaim(src source) error {
	if need := int64(a.rows) * int64(a.cols) * int64(a.size); src.sizeBound >= 0 && need > src.sizeBound {
		return fail(ErrFormat, "the file is cut short: its header claims %d x %d values (%d bytes), but it has %d bytes",
			a.rows, a.cols, need, src.sizeBound)
	}
	return nil
}

// checkOrder refuses to transpose more than fits.
func (a *array) checkOrder(c *collector) error {
	if !a.columnMajor || a.cols == 1 {
		return nil
	}
	return c.holds(int64(a.rows) * int64(a.cols) * int64(a.size))
}

func (a *array) read(c *collector, src source) error {
	if err := cmp.Or(c.checkClaim(int64(a.rows), a.cols), a.checkClaim(src), a.checkOrder(c)); err != nil {
		return err
	}
	fields := make([]field, a.cols)
	if c.asked.Hashes {
		if a.kind != 'u' && (a.kind != 'i' || a.size != 8) {
			return fail(ErrFormat, "hashes must be packed bits, as uint8 or uint64: numpy.packbits makes them")
		}
		for i := range fields {
			fields[i].width, fields[i].packed = a.size, true
		}
	}
	if err := c.chooseColumns(fields, nil); err != nil {
		return err
	}
	if c.asked.Rows != nil {
		c.asked.Rows.Array = &formats.Array{Descr: fmt.Sprintf("<%c%d", a.kind, a.size), Cells: a.littleEndian().appendCells}
	}
	c.narrow = a.fitsFloat32() || c.asked.Hashes
	if err := c.fits(int64(a.rows)); err != nil {
		return err
	}
	if a.fitsFloat32() {
		return readArray(c, src, a, c.keep32)
	}
	return readArray(c, src, a, c.keep64)
}

// setShape takes the first axis as the rows and flattens the others.
func (a *array) setShape(shape []uint64) error {
	rows, cols := shape[0], uint64(1)
	for _, n := range shape[1:] {
		cols = min(cols*min(n, maxColumns+1), maxColumns+1)
	}
	if cols == 0 {
		return fail(ErrEmpty, "the array of shape %v has no columns", shape)
	}
	// A stream may have more rows than the limit, which is checked with the claim.
	if err := checkSize(rows*uint64(oneIf(rows > math.MaxInt/8/cols)), cols); err != nil {
		err.text = "the header claims " + err.text
		return err
	}
	a.rows, a.cols = int(rows), int(cols)
	return nil
}

func checkSize(rows, cols uint64) *Error {
	const addressable uint64 = min(maxValues, math.MaxInt/8)
	switch {
	case cols > maxColumns:
		return fail(ErrTooLarge, "more than the limit of %d columns", maxColumns)
	case rows > maxRows:
		return fail(ErrTooLarge, "more than the limit of %d rows", maxRows)
	case rows*cols > addressable:
		return fail(ErrTooLarge, "more than the limit of %d values", addressable)
	}
	return nil
}

func cutShort(err error, where string) error {
	var known *Error
	if !errors.As(err, &known) && (errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)) {
		return fail(ErrFormat, "the file is cut short in %s", where)
	}
	return err
}

// readArray takes memory only as values arrive, whatever the header claims.
func readArray[T float32 | float64](c *collector, src source, a *array, keep func([]T, func(Column) string)) (err error) {
	var raw []byte
	values, point, e := make([]T, a.cols), make([]T, c.width()), a.littleEndian()
	text := func(column Column) string {
		cell := e.asCell(raw[(column.Number-1)*a.size:])
		if cell.Text != nil {
			return string(cell.Text)
		}
		return formatLabel(cell.Number, e)
	}
	for next := a.rawRows(src); ; {
		if raw, err = next(); err == io.EOF { //nolint:errorlint // A wrapped EOF is a failure, such as a cut archive.
			return nil
		} else if err == nil {
			err = c.next()
		}
		if err != nil {
			return err
		}
		if c.asked.Rows != nil {
			c.asked.Rows.AddRaw(raw)
		}
		decode(values, raw, e)
		if fault := pick(point, values, raw, c.wanted, e, c.started-1); fault == nil {
			keep(point, text)
		} else if !c.skips(fault) {
			return fault
		}
	}
}

// pick makes a point of some columns of a row.
func pick[T float32 | float64](point, values []T, raw []byte, columns []numericColumn, e element, row int) error {
	at := 0
	for i := range columns {
		column := &columns[i]
		v := values[column.Number-1]
		switch {
		case column.width > 0: // the bytes of a hash, the highest first
			for _, b := range slices.Backward(raw[(column.Number-1)*e.size:][:e.size]) {
				point[at], at = T(b), at+1
			}
		case v-v == 0:
			point[at], at = v, at+1
		case e.kind != 'f':
			return inexactInteger(row, column.Column)
		default:
			return fail(ErrValue, "row %d has %v", row, v).in(column.Column).try(SettingSkipIncomplete, "to drop such rows")
		}
	}
	return nil
}

func inexactInteger(row int, column Column) error {
	return fail(ErrInexact, "row %d has an integer past 2^53 that float64 cannot hold exactly", row).in(column)
}

func formatLabel(id float64, e element) string {
	switch {
	case id == math.Trunc(id):
		return strconv.FormatFloat(id, 'f', 0, 64)
	case e.fitsFloat32():
		return strconv.FormatFloat(id, 'g', -1, 32)
	}
	return strconv.FormatFloat(id, 'g', -1, 64)
}

// rawRows returns a reader of each row's bytes, little-endian, and then io.EOF.
func (a *array) rawRows(src source) func() ([]byte, error) {
	raw, row, read := make([]byte, a.cols*a.size), -1, a.readRow
	if a.columnMajor && a.cols > 1 {
		read = a.transposer()
	}
	return func() ([]byte, error) {
		if row++; !a.vecs && row == a.rows {
			// Reading to the end also verifies gzip's checksum.
			if _, err := src.Peek(1); err != nil {
				return nil, err
			}
			return nil, fail(ErrFormat, "more data follows the %d x %d values that the header claims", a.rows, a.cols)
		}
		err := read(src, raw, row)
		if a.bigEndian && a.size > 1 {
			for value := range slices.Chunk(raw, a.size) {
				slices.Reverse(value)
			}
		}
		return raw, err
	}
}

func (a *array) readRow(src source, raw []byte, row int) error {
	if a.vecs {
		if more, err := readVecsPrefix(src, row, a.cols); !more {
			return cmp.Or(err, io.EOF)
		}
	}
	if _, err := io.ReadFull(src.Reader, raw); err != nil {
		return cutShort(err, "row "+strconv.Itoa(row))
	}
	return nil
}

// transposer must hold the whole array, since no row is complete before the last column.
func (a *array) transposer() func(src source, raw []byte, row int) error {
	const chunkSize = 1 << 20
	var chunks [][]byte
	return func(src source, raw []byte, row int) error {
		for left := a.rows * len(raw); row == 0 && left > 0; left -= chunkSize {
			chunks = append(chunks, make([]byte, min(left, chunkSize)))
			if _, err := io.ReadFull(src.Reader, chunks[len(chunks)-1]); err != nil {
				return cutShort(err, "its values")
			}
		}
		for j := range a.cols {
			at := (j*a.rows + row) * a.size
			copy(raw[j*a.size:][:a.size], chunks[at/chunkSize][at%chunkSize:])
		}
		return nil
	}
}
