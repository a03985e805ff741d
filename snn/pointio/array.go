package pointio

import (
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/gosnn/gosnn/snn/pointio/internal/pile"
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
	return func(p *Points, src source, opts *Options) error {
		a, err := readHeader(src)
		if err != nil {
			return err
		}
		return a.read(p, src, opts)
	}
}

func (a *array) read(p *Points, src source, opts *Options) (err error) {
	if need := int64(a.rows) * int64(a.cols) * int64(a.size); src.sizeBound >= 0 && need > src.sizeBound {
		return fail(ErrFormat, "the file is cut short: its header claims %d x %d values (%d bytes), but it has %d bytes",
			a.rows, a.cols, need, src.sizeBound)
	}
	if err := chooseColumns(p, make([]field, a.cols), opts); err != nil {
		return err
	}
	if a.fitsFloat32() {
		p.Float32, err = readArray[float32](p, src, *a, opts)
	} else {
		p.Float64, err = readArray[float64](p, src, *a, opts)
	}
	return err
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
	if err := checkSize(rows, cols); err != nil {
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
func readArray[T float32 | float64](p *Points, src source, a array, opts *Options) ([]T, error) {
	var kept pile.Pile[T]
	defer kept.Release()
	point := make([]T, p.Dim)
	take := func(row int, values []T) error {
		for j, column := range p.Columns {
			v := values[column.Number-1]
			if v-v != 0 { // NaN or infinite
				if a.kind != 'f' {
					return inexactInteger(row, column)
				}
				if opts.SkipIncomplete {
					p.skip(row)
					return nil
				}
				return fail(ErrValue, "row %d has %v", row, v).in(column).try(SettingSkipIncomplete, "to drop such rows")
			}
			point[j] = v
		}
		if p.IDColumn.Number > 0 {
			id := float64(values[p.IDColumn.Number-1])
			if a.kind != 'f' && math.IsInf(id, 0) {
				return inexactInteger(row, p.IDColumn)
			}
			p.Labels = append(p.Labels, formatLabel(id, a.element))
		}
		p.keep(row)
		kept.Append(point)
		return nil
	}
	scan := scanRows[T]
	if a.columnMajor {
		scan = scanColumns[T]
	}
	if err := scan(src, a, take); err != nil {
		return nil, err
	}
	// Reading to the end also verifies gzip's checksum.
	if _, err := src.Peek(1); err == nil {
		return nil, fail(ErrFormat, "more data follows the %d x %d values that the header claims", a.rows, a.cols)
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return kept.Slice(), nil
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

func scanRows[T float32 | float64](src source, a array, take func(row int, values []T) error) error {
	raw, values := make([]byte, a.cols*a.size), make([]T, a.cols)
	for row := 0; a.vecs || row < a.rows; row++ {
		if a.vecs {
			if more, err := readVecsPrefix(src, row, a.cols); !more {
				return err
			}
		}
		if _, err := io.ReadFull(src.Reader, raw); err != nil {
			return cutShort(err, "row "+strconv.Itoa(row))
		}
		decode(values, raw, a.element)
		if err := take(row, values); err != nil {
			return err
		}
	}
	return nil
}

// scanColumns must hold the whole array, since no row is complete before the
// last column.
func scanColumns[T float32 | float64](src source, a array, take func(row int, values []T) error) error {
	const chunk = 4096
	var columns pile.Pile[T]
	defer columns.Release()
	raw, values := make([]byte, chunk*a.size), make([]T, max(chunk, a.cols))
	for total := a.rows * a.cols; columns.Len() < total; {
		n := min(chunk, total-columns.Len())
		if _, err := io.ReadFull(src.Reader, raw[:n*a.size]); err != nil {
			return cutShort(err, "its values")
		}
		decode(values[:n], raw[:n*a.size], a.element)
		columns.Append(values[:n])
	}
	for row := range a.rows {
		for j := range a.cols {
			values[j] = columns.At(j*a.rows + row)
		}
		if err := take(row, values[:a.cols]); err != nil {
			return err
		}
	}
	return nil
}
