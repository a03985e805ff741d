package pointio

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/formats"
)

// The format is specified in the ASPRS's "LAS Specification", version 1.4.

const lasMagic = "LASF"

func isLAS(head []byte) bool { return len(head) > 24 && string(head[:4]) == lasMagic && head[24] < ' ' }

// lasHeader is the public header block of versions 1.0 to 1.2.
type lasHeader struct {
	Signature     [4]byte
	_             [20]byte
	Major, Minor  uint8
	_             [68]byte
	HeaderSize    uint16
	PointsAt      uint32
	_             uint32
	PointFormat   uint8
	RecordSize    uint16
	Count         uint32
	_             [5]uint32
	Scale, Offset [3]float64
	_             [6]float64
}

// lasField is at an offset of a record. Unless mask is 0, it is those bits of a byte, after a shift.
type lasField struct {
	name string
	element
	offset      int
	shift, mask uint8
}

// lasFields returns those of a point data record format, and the least size of its records.
func lasFields(format uint8) (fields []lasField, size int) {
	add := func(kind byte, bytes int, names ...string) {
		for _, name := range names {
			fields, size = append(fields, lasField{name: name, element: element{kind: kind, size: bytes}, offset: size}), size+bytes
		}
	}
	addBits := func(name string, offset int, shift, mask uint8) {
		fields = append(fields, lasField{name, element{kind: 'u', size: 1}, offset, shift, mask})
	}
	add('i', 4, "x", "y", "z")
	add('u', 2, "intensity")
	if size = 16; format < 6 {
		addBits("return_number", 14, 0, 7)
		addBits("number_of_returns", 14, 3, 7)
		addBits("classification", 15, 0, 31)
		add('i', 1, "scan_angle")
		add('u', 1, "user_data")
	} else {
		addBits("return_number", 14, 0, 15)
		addBits("number_of_returns", 14, 4, 15)
		add('u', 1, "classification", "user_data")
		add('i', 2, "scan_angle")
	}
	if add('u', 2, "point_source_id"); format != 0 && format != 2 {
		add('f', 8, "gps_time")
	}
	if slices.Contains([]uint8{2, 3, 5, 7, 8, 10}, format) {
		add('u', 2, "red", "green", "blue")
	}
	if format == 8 || format == 10 {
		add('u', 2, "nir")
	}
	return fields, size
}

func openLAS(_ *collector, src source) (*typedTable, error) {
	h, count, err := readLASHeader(src)
	if err != nil {
		return nil, cutShort(err, "its header")
	}
	layout, least := lasFields(h.PointFormat)
	if int(h.RecordSize) < least {
		return nil, fail(ErrFormat, "records of format %d cannot have %d bytes", h.PointFormat, h.RecordSize)
	}
	t := &typedTable{Table: &formats.Table{Claimed: count}, coordinates: []int{0, 1, 2}}
	for _, f := range layout {
		t.Fields = append(t.Fields, f.asField(f.name))
	}
	raw, cells := make([]byte, h.RecordSize), make([]formats.Cell, len(layout))
	t.Open = func(needed []bool, all bool) (func() ([]formats.Cell, error), error) {
		return counted(count, func() ([]formats.Cell, error) {
			_, err := io.ReadFull(src, raw)
			for i, f := range layout {
				if !all && !needed[i] {
					continue
				}
				if cells[i] = f.asCell(raw[f.offset:]); i < 3 {
					cells[i].Number = float64(cells[i].Number*h.Scale[i]) + h.Offset[i] // the conversion forbids fusing
				} else if f.mask != 0 {
					cells[i].Number = float64(raw[f.offset] >> f.shift & f.mask)
				}
			}
			return cells, err
		}, src.drain), nil
	}
	return t, src.checkClaim(count, int64(h.RecordSize))
}

// readLASHeader reads up to the first point.
func readLASHeader(src source) (h lasHeader, count int64, err error) {
	if err := binary.Read(src, binary.LittleEndian, &h); err != nil {
		return h, 0, err
	}
	read, points := int64(binary.Size(h)), uint64(h.Count)
	switch {
	case string(h.Signature[:]) != lasMagic:
		return h, 0, fail(ErrFormat, "this is not a LAS file")
	case h.PointFormat >= 64:
		return h, 0, fail(ErrFormat, "this is a LAZ file: decompress it with \"laszip -i FILE.laz -o FILE.las\" or \"pdal translate FILE.laz FILE.las\"")
	case h.Major != 1 || h.Minor > 4 || h.PointFormat > 10:
		return h, 0, fail(ErrFormat, "LAS %d.%d with point format %d is not supported", h.Major, h.Minor, h.PointFormat)
	case slices.ContainsFunc(h.Scale[:], func(scale float64) bool { return scale == 0 || scale-scale != 0 }):
		return h, 0, fail(ErrFormat, "the header has the scale %v", h.Scale)
	case h.Minor == 4:
		var later struct {
			_     [20]byte
			Count uint64
		}
		if err := binary.Read(src, binary.LittleEndian, &later); err != nil {
			return h, 0, err
		}
		if read += int64(binary.Size(later)); later.Count > 0 {
			points = later.Count
		}
	}
	if int64(h.PointsAt) < read {
		return h, 0, fail(ErrFormat, "the points start at byte %d, inside the header", h.PointsAt)
	}
	_, err = io.CopyN(io.Discard, src, int64(h.PointsAt)-read)
	return h, int64(min(points, math.MaxInt64)), err
}
