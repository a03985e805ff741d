package pointio

import (
	"bytes"
	"encoding/binary"
	"io"
	"regexp"

	"github.com/gosnn/gosnn/internal/formats"
)

// The format is specified in the manual of Geomview.

// offStart allows counts that touch the keyword, as in the ModelNet collection.
var (
	offStart   = regexp.MustCompile(`\A(?:\s*#.*[\r\n])*\s*(?:ST)?C?N?4?n?OFF(?:[ \t]*(?:[\r\n#]|BINARY|\d+[ \t]+\d+))`)
	offKeyword = regexp.MustCompile(`^\s*(ST)?(C)?(N)?(4?n?)OFF`)
)

func openOFF(_ *collector, src source) (*typedTable, error) {
	l := &lines{r: src.Reader}
	if err := l.nextFilled(); err != nil {
		return nil, cutShort(err, "its header")
	}
	// Between the vertex's own three numbers and the next vertex's come a normal, a color and texture coordinates.
	size := 3
	if keyword := offKeyword.FindSubmatch(l.text); keyword != nil {
		if len(keyword[4]) > 0 {
			return nil, fail(ErrFormat, "%s has other than three dimensions: save its vertices as a table", quote(keyword[0]))
		}
		size += len(keyword[1]) + 4*len(keyword[2]) + 3*len(keyword[3])
		l.text, _, _ = bytes.Cut(l.text[len(keyword[0]):], []byte("#"))
		err := l.split()
		if err == nil && len(l.words) == 0 {
			err = l.nextFilled()
		}
		if err != nil {
			return nil, cutShort(err, "its header")
		}
	}
	if l.is("BINARY") {
		return openBinaryOFF(src, size)
	}
	vertices, err := l.count(0)
	if err != nil {
		return nil, err
	}
	faces, _ := l.count(1)
	next := counted(vertices, func() ([]formats.Cell, error) {
		err := l.nextFilled()
		return l.asCells(l.words, 3), err
	}, func() error {
		for ; faces > 0; faces-- { // a false count of vertices shows here
			if err := l.nextFilled(); err != nil {
				return cutShort(err, "its faces")
			}
		}
		return src.drain()
	})
	fields := []formats.Field{{Name: "x"}, {Name: "y"}, {Name: "z"}}
	return &typedTable{Table: sequence(fields, vertices, next), coordinates: []int{0, 1, 2}, line: &l.line}, src.checkClaim(vertices, 6)
}

func openBinaryOFF(src source, size int) (*typedTable, error) {
	var counts [3]uint32
	if err := binary.Read(src, binary.BigEndian, &counts); err != nil {
		return nil, cutShort(err, "its header")
	}
	value, vertices := element{kind: 'f', size: 4, bigEndian: true}, int64(counts[0])
	raw, cells := make([]byte, 4*size), make([]formats.Cell, 3)
	next := counted(vertices, func() ([]formats.Cell, error) {
		_, err := io.ReadFull(src, raw)
		return value.appendCells(cells[:0], raw[:12]), err
	}, src.drain)
	fields := []formats.Field{value.asField("x"), value.asField("y"), value.asField("z")}
	return &typedTable{Table: sequence(fields, vertices, next), coordinates: []int{0, 1, 2}}, src.checkClaim(vertices, int64(len(raw)))
}
