package pointio

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/gosnn/gosnn/internal/formats"
)

// npzMember is one array of an archive, opened as far as its values.
type npzMember struct {
	array
	name string
	src  source
	// fault says why it cannot be a column.
	fault error
}

// readNPZ reads an archive of one array as that array, and of several as a table with a column for each.
func readNPZ(c *collector, src source) error {
	file, err := c.whole(src)
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return damagedZip(err)
	}
	const mostArrays = 1000
	var members []*npzMember
	for _, entry := range archive.File {
		name, isArray := strings.CutSuffix(entry.Name, ".npy")
		if !isArray || strings.HasPrefix(name, "__MACOSX/") {
			continue
		}
		r, err := entry.Open()
		if err != nil {
			return damagedZip(err)
		}
		defer func() { _ = r.Close() }() // only read
		m := &npzMember{name: name, src: source{Reader: bufio.NewReader(zipReader{r}), sizeBound: int64(min(entry.UncompressedSize64, math.MaxInt64))}}
		m.array, m.fault = readNPYOrStrings(m.src)
		if members = append(members, m); len(members) > mostArrays {
			return fail(ErrTooLarge, "more than the limit of %d arrays", mostArrays)
		}
	}
	switch {
	case len(members) == 0:
		return fail(ErrFormat, "this is a zip archive without .npy files: unzip it")
	case len(members) > 1:
		return npzTable(c, members).read(c)
	case members[0].fault != nil:
		return members[0].fault
	case members[0].isString():
		return fail(ErrFormat, "the array holds text")
	}
	return members[0].read(c, members[0].src)
}

func damagedZip(err error) error {
	return fail(errors.Join(ErrFormat, err), "the zip archive is damaged or cut short (%v)", err)
}

type zipReader struct{ r io.Reader }

func (z zipReader) Read(p []byte) (int, error) {
	n, err := z.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedZip(err)
	}
	return n, err
}

func npzTable(c *collector, members []*npzMember) *typedTable {
	t := &typedTable{Table: new(formats.Table)}
	for _, m := range members {
		f := m.asField(m.name)
		var fault *Error
		switch {
		case errors.As(m.fault, &fault):
			f.Bad = fault.text
		case m.isString():
			f.Text = "text"
		case m.cols > 1:
			f.Width, f.Word = m.cols, false
		}
		t.Fields = append(t.Fields, f)
	}
	t.Open = func(needed []bool, all bool) (func() ([]formats.Cell, error), error) {
		var first *npzMember
		for i, m := range members {
			switch {
			case !needed[i]:
			case cmp.Or(m.fault, m.checkOrder(c)) != nil:
				return nil, cmp.Or(m.fault, m.checkOrder(c))
			case first == nil:
				first = m
			case m.rows != first.rows:
				return nil, fail(ErrColumns, "the arrays %s and %s have %d and %d rows", quote(first.name), quote(m.name), first.rows, m.rows).
					try(SettingColumns, "to choose an array")
			}
		}
		readers, cells := make([]func() ([]byte, error), len(members)), make([]formats.Cell, len(members))
		for i, m := range members {
			if needed[i] || all && m.fault == nil && m.rows == first.rows {
				if err := m.checkClaim(m.src); err != nil {
					return nil, err
				}
				readers[i] = m.rawRows(m.src)
			}
		}
		return func() (_ []formats.Cell, last error) {
			for i, next := range readers {
				if next == nil {
					continue
				}
				raw, err := next()
				if last = err; err == nil {
					members[i].fill(&cells[i], raw)
				} else if err != io.EOF { //nolint:errorlint // A wrapped EOF is a failure.
					break
				}
			}
			return cells, last
		}, nil
	}
	return t
}

func (m *npzMember) fill(cell *formats.Cell, raw []byte) {
	switch {
	case m.kind == 'S':
		*cell = formats.Cell{Kind: formats.Text, Text: bytes.TrimRight(raw, "\x00")}
	case m.kind == 'U':
		text := cell.Text[:0]
		for ; len(raw) > 0; raw = raw[4:] {
			text = utf8.AppendRune(text, rune(binary.LittleEndian.Uint32(raw)))
		}
		*cell = formats.Cell{Kind: formats.Text, Text: bytes.TrimRight(text, "\x00")}
	case m.cols == 1:
		*cell = m.littleEndian().asCell(raw)
	default:
		*cell = formats.Cell{Kind: formats.Vector, Single: m.fitsFloat32(), Vector: append(cell.Vector[:0], make([]float64, m.cols)...)}
		decode(cell.Vector, raw, m.littleEndian())
	}
}
