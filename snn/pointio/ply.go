package pointio

import (
	"io"
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/formats"
)

// The format is specified in G. Turk, "The PLY polygon file format".

var plyTypes = map[string]element{
	"char": {kind: 'i', size: 1}, "int8": {kind: 'i', size: 1}, "uchar": {kind: 'u', size: 1}, "uint8": {kind: 'u', size: 1},
	"short": {kind: 'i', size: 2}, "int16": {kind: 'i', size: 2}, "ushort": {kind: 'u', size: 2}, "uint16": {kind: 'u', size: 2},
	"int": {kind: 'i', size: 4}, "int32": {kind: 'i', size: 4}, "uint": {kind: 'u', size: 4}, "uint32": {kind: 'u', size: 4},
	"int64": {kind: 'i', size: 8}, "uint64": {kind: 'u', size: 8}, "half": {kind: 'f', size: 2}, "float16": {kind: 'f', size: 2},
	"float": {kind: 'f', size: 4}, "float32": {kind: 'f', size: 4}, "double": {kind: 'f', size: 8}, "float64": {kind: 'f', size: 8},
}

type plyElement struct {
	name       string
	count      int64
	properties []plyProperty
}

type plyProperty struct {
	name string
	// length is the type of a list's length, or zero.
	value, length element
}

type plyFile struct {
	lines
	elements         []plyElement
	ascii, bigEndian bool
	scalars          [][]byte
}

func openPLY(_ *collector, src source) (*typedTable, error) {
	f := &plyFile{lines: lines{r: src.Reader}}
	if err := f.readHeader(); err != nil {
		return nil, cutShort(err, "its header")
	}
	at := slices.IndexFunc(f.elements, func(e plyElement) bool { return e.name == "vertex" })
	if at < 0 {
		return nil, fail(ErrEmpty, "the file has no vertex element")
	}
	vertices := &f.elements[at]
	var fields []formats.Field
	least := int64(0)
	for _, p := range vertices.properties {
		if p.length.size > 0 {
			continue
		}
		if fields, least = append(fields, p.value.asField(p.name)), least+int64(p.value.size); f.ascii {
			fields[len(fields)-1], least = formats.Field{Name: p.name}, int64(2*len(fields))
		}
	}
	t := &typedTable{coordinates: spaceFields(fields)}
	if t.coordinates == nil {
		return nil, fail(ErrColumns, "the vertices have no properties x and y")
	}
	if f.ascii {
		t.line = &f.line
	}
	if err := src.checkClaim(vertices.count, least); err != nil {
		return nil, err
	}
	// A count that is too large shows in the elements that follow.
	t.Table = sequence(fields, vertices.count, counted(vertices.count, func() ([]formats.Cell, error) { return f.read(vertices) }, func() error {
		if err := f.skip(f.elements[at+1:]); err != nil {
			return err
		}
		if f.ascii && f.nextFilled() == nil {
			return fail(ErrFormat, "more rows follow those that the header claims").onLine(f.line)
		}
		return src.drain()
	}))
	return t, f.skip(f.elements[:at])
}

// spaceFields finds x, y and any z.
func spaceFields(fields []formats.Field) []int {
	if found := fieldsNamed(fields, "x", "y", "z"); found != nil {
		return found
	}
	return fieldsNamed(fields, "x", "y")
}

func (f *plyFile) readHeader() error {
	if err := f.next(); err != nil || !f.is("ply") {
		return fail(ErrFormat, "this is not a PLY file")
	}
	for size, formatGiven := 0, false; size < maxLineBytes; size += len(f.text) + 1 {
		if err := f.nextFilled(); err != nil {
			return err
		}
		switch words := f.words; {
		case f.is("end_header") && formatGiven:
			return nil
		case f.is("comment"), f.is("obj_info"):
		case f.is("format", "ascii"), f.is("format", "binary_little_endian"), f.is("format", "binary_big_endian"):
			f.ascii, f.bigEndian, formatGiven = f.is("format", "ascii"), f.is("format", "binary_big_endian"), true
		case f.is("element"):
			count, err := f.count(2)
			if err != nil {
				return err
			}
			f.elements = append(f.elements, plyElement{name: string(words[1]), count: count})
		case f.is("property") && len(f.elements) > 0 && len(words) == 3+2*oneIf(f.is("property", "list")):
			p := plyProperty{name: string(words[len(words)-1]), value: plyTypes[string(words[len(words)-2])]}
			if len(words) == 5 {
				p.length = plyTypes[string(words[2])]
			}
			if p.value.size == 0 || len(words) == 5 && p.length.size == 0 {
				return f.malformed("a property of a known type")
			}
			p.value.bigEndian, p.length.bigEndian = f.bigEndian, f.bigEndian
			last := &f.elements[len(f.elements)-1]
			last.properties = append(last.properties, p)
		default:
			return f.malformed("a line of a PLY header")
		}
	}
	return fail(ErrTooLarge, "the header is longer than the limit of %d MiB", maxLineBytes>>20)
}

func (f *plyFile) skip(elements []plyElement) error {
	for i := range elements {
		e := &elements[i]
		for left := e.count; left > 0 && len(e.properties) > 0; left-- {
			var err error
			if f.ascii {
				err = f.nextFilled()
			} else {
				_, err = f.read(e)
			}
			if err != nil {
				return cutShort(err, "its element "+quote(e.name))
			}
		}
	}
	return nil
}

// read returns the properties of one row that are not lists.
func (f *plyFile) read(e *plyElement) ([]formats.Cell, error) {
	if f.ascii {
		return f.readText(e)
	}
	f.cells = f.cells[:0]
	for _, p := range e.properties {
		first := p.value
		if p.length.size > 0 {
			first = p.length
		}
		raw, err := f.r.Peek(first.size)
		if err != nil {
			return nil, err
		}
		cell, size := first.asCell(raw), float64(first.size)
		if p.length.size == 0 {
			f.cells = append(f.cells, cell)
		} else if size += cell.Number * float64(p.value.size); !(cell.Number >= 0 && size <= math.MaxInt32) {
			return nil, fail(ErrFormat, "a list of element %s has the length %v", quote(e.name), cell.Number)
		}
		if _, err := f.r.Discard(int(size)); err != nil {
			return nil, io.ErrUnexpectedEOF
		}
	}
	return f.cells, nil
}

func (f *plyFile) readText(e *plyElement) ([]formats.Cell, error) {
	if err := f.nextFilled(); err != nil {
		return nil, err
	}
	at := int64(0)
	f.scalars = f.scalars[:0]
	for _, p := range e.properties {
		switch {
		case at >= int64(len(f.words)):
		case p.length.size == 0:
			f.scalars = append(f.scalars, f.words[at])
		default:
			length, err := f.count(int(at))
			if err != nil {
				return nil, err
			}
			at += length
		}
		at++
	}
	if at != int64(len(f.words)) {
		return nil, fail(ErrFormat, "the vertex has %s, but the header gives %d", plural(len(f.words), "value"), at).onLine(f.line)
	}
	return f.asCells(f.scalars, len(f.scalars)), nil
}
