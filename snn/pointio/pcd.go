package pointio

import (
	"bytes"
	"encoding/binary"
	"io"
	"regexp"
	"strconv"

	"github.com/gosnn/gosnn/internal/formats"
)

// The format is specified in the Point Cloud Library's "The PCD (Point Cloud Data) file format".

var pcdStart = regexp.MustCompile(`\A(\s*#.*[\r\n])*\s*(VERSION [\d.]+\s+)?(FIELDS|COLUMNS) .*[\r\n]+SIZE `)

// pcdField has count values in each point, from byte offset of the point on.
type pcdField struct {
	element
	count, offset int
}

type pcdFile struct {
	lines
	layout  []pcdField
	fields  []formats.Field
	points  int64
	rowSize int
}

func openPCD(c *collector, src source) (*typedTable, error) {
	f := &pcdFile{lines: lines{r: src.Reader}}
	if err := f.readHeader(); err != nil {
		return nil, cutShort(err, "its header")
	}
	t := &typedTable{coordinates: spaceFields(f.fields), blanksInvalid: true}
	read, end, least := f.readText, f.endText, 2*len(f.fields)
	switch raw := make([]byte, f.rowSize); {
	case f.is("DATA", "ascii"):
		t.line = &f.line
		for i := range f.fields {
			f.fields[i].Single = false
		}
	case f.is("DATA", "binary"):
		end, least = src.drain, f.rowSize
		read = func() ([]formats.Cell, error) {
			_, err := io.ReadFull(src, raw)
			return f.decode(func(p pcdField) []byte { return raw[p.offset:] }), err
		}
	case f.is("DATA", "binary_compressed"):
		data, err := f.decompress(c, src)
		if err != nil {
			return nil, cutShort(err, "its compressed data")
		}
		end, least = src.drain, 0
		row := -1
		read = func() ([]formats.Cell, error) { // each field's values are together
			row++
			return f.decode(func(p pcdField) []byte { return data[p.offset*int(f.points)+row*p.count*p.size:] }), nil
		}
	default:
		return nil, f.malformed("a known kind of data")
	}
	t.Table = sequence(f.fields, f.points, counted(f.points, read, end))
	return t, src.checkClaim(f.points, int64(least))
}

func (f *pcdFile) readHeader() error {
	entries, counts := map[string][]string{}, map[string]int64{"HEIGHT": 1}
	for !f.is("DATA") {
		if err := f.nextFilled(); err != nil {
			return err
		}
		var err error
		switch key := string(bytes.ToUpper(f.words[0])); key {
		case "COLUMNS", "FIELDS", "SIZE", "TYPE", "COUNT":
			if key == "COLUMNS" {
				key = "FIELDS"
			}
			entries[key] = nil
			for _, word := range f.words[1:] {
				entries[key] = append(entries[key], string(word))
			}
		case "WIDTH", "HEIGHT", "POINTS":
			counts[key], err = f.count(1)
		case "VERSION", "VIEWPOINT", "DATA":
		default:
			err = f.malformed("a line of a PCD header")
		}
		if err != nil {
			return err
		}
	}
	points, given := counts["POINTS"]
	if f.points = points; !given {
		f.points = counts["WIDTH"] * counts["HEIGHT"]
	}
	if err := checkSize(uint64(f.points), 1); err != nil {
		return err
	}
	return f.layOut(entries["FIELDS"], entries["SIZE"], entries["TYPE"], entries["COUNT"])
}

func (f *pcdFile) layOut(names, sizes, types, counts []string) error {
	if len(names) == 0 || len(sizes) != len(names) || len(types) != len(names) || counts != nil && len(counts) != len(names) {
		return fail(ErrFormat, "the header's FIELDS, SIZE, TYPE and COUNT differ in length")
	}
	for i, name := range names {
		p := pcdField{element: element{kind: types[i][0] | 0x20}, count: 1, offset: f.rowSize}
		if p.size, _ = strconv.Atoi(sizes[i]); counts != nil {
			p.count, _ = strconv.Atoi(counts[i])
		}
		if !p.supported() || p.count < 1 || p.count > maxColumns-len(f.fields) {
			return fail(ErrFormat, "the field %s has an unknown type, size or count", quote(name))
		}
		if (name == "rgb" || name == "rgba") && p.kind == 'f' && p.size == 4 {
			p.kind = 'u' // the float's bits are the color's bytes
		}
		f.layout, f.rowSize = append(f.layout, p), f.rowSize+p.size*p.count
		for k := range p.count {
			field := p.asField(name)
			if field.Hidden = name == "_"; p.count > 1 { // PCL's name for padding
				field.Name += "_" + strconv.Itoa(k)
			}
			f.fields = append(f.fields, field)
		}
	}
	return nil
}

func (f *pcdFile) readText() ([]formats.Cell, error) {
	if err := f.nextFilled(); err != nil {
		return nil, err
	}
	return f.row(len(f.fields))
}

func (f *pcdFile) endText() error {
	err := f.nextFilled()
	if err == nil {
		return fail(ErrFormat, "more rows follow those that the header claims").onLine(f.line)
	}
	return err
}

func (f *pcdFile) decode(values func(pcdField) []byte) []formats.Cell {
	f.cells = f.cells[:0]
	for _, p := range f.layout {
		f.cells = p.appendCells(f.cells, values(p)[:p.count*p.size])
	}
	return f.cells
}

func (f *pcdFile) decompress(c *collector, src source) ([]byte, error) {
	var sizes struct{ Packed, Whole uint32 }
	if err := binary.Read(src, binary.LittleEndian, &sizes); err != nil {
		return nil, err
	}
	const bestRatio = 88 // three bytes of LZF stand for 264 at most
	if int64(sizes.Whole) != f.points*int64(f.rowSize) || int64(sizes.Whole) > bestRatio*int64(sizes.Packed) {
		return nil, fail(ErrFormat, "the compressed data cannot hold the %d points that the header claims", f.points)
	}
	if err := src.checkClaim(int64(sizes.Packed), 1); err != nil {
		return nil, io.ErrUnexpectedEOF
	}
	if err := c.holds(int64(sizes.Whole) + int64(sizes.Packed)); err != nil {
		return nil, err
	}
	var packed bytes.Buffer
	if _, err := io.CopyN(&packed, src, int64(sizes.Packed)); err != nil {
		return nil, err
	}
	if data := expandLZF(packed.Bytes(), int64(sizes.Whole)); int64(len(data)) == int64(sizes.Whole) {
		return data, nil
	}
	return nil, fail(ErrFormat, "the compressed data is damaged")
}

// expandLZF undoes M. Lehmann's LZF, up to about a given size. It returns nil for damaged data.
func expandLZF(packed []byte, size int64) (data []byte) {
	for len(packed) > 0 && int64(len(data)) <= size {
		control := int(packed[0])
		length, header := control>>5, 2+oneIf(control>>5 == 7)
		if length == 0 { // a run of literal bytes
			if header += control; header > len(packed) {
				return nil
			}
			data, packed = append(data, packed[1:header]...), packed[header:]
			continue
		}
		if header > len(packed) {
			return nil
		}
		if length == 7 {
			length += int(packed[1])
		}
		from := len(data) - 1 - control&31<<8 - int(packed[header-1])
		if packed = packed[header:]; from < 0 {
			return nil
		}
		for i := range length + 2 { // the copy may overlap itself
			data = append(data, data[from+i])
		}
	}
	return data
}
