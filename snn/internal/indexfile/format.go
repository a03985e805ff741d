// Package indexfile reads and writes the file format of a saved index, which
// docs/index-format.md specifies. It knows the bytes and nothing of searching.
package indexfile

import (
	"encoding/binary"
	"errors"

	"github.com/gosnn/gosnn/internal/formats"
)

// The ways in which a file can be unfit. Package snn exports and documents them.
var (
	ErrNotIndex  = errors.New("snn: not an index file")
	ErrTruncated = errors.New("snn: index file is truncated")
	ErrCorrupt   = errors.New("snn: index file is damaged")
	ErrVersion   = errors.New("snn: index file needs a newer release")
	ErrFloatType = errors.New("snn: index file holds another float type")
)

// Float is the type of a coordinate.
type Float interface{ float32 | float64 }

// Header describes the points of a file. It is the HEAD section, field for field.
type Header struct {
	FloatBits uint16
	Metric    uint16
	Dim       uint32
	Count     uint64
	NextID    uint64
}

// Contents is everything that a file holds.
type Contents[T Float] struct {
	Metric uint16
	Dim    int
	Period []float64 // empty, or one per axis
	Cell   []float64 // nil, or Dim rows of Dim
	Points []T       // row-major
	IDs    []int     // ascending, one per row
	NextID int
	// Annotation is only written.
	formats.Annotation
}

const (
	magic   = "\x89SNN\r\n\x1a\n"
	version = 1

	// maxNextID leaves room to count on from any valid file without overflow.
	maxNextID = 1 << 62

	// chunkBytes is how much is converted at a time, and all that a reader
	// allocates on a header's word alone.
	chunkBytes = 64 << 10
)

// A tag names a section.
type tag [4]byte

// The sections of version 1, in file order.
var (
	tagHeader = tag{'H', 'E', 'A', 'D'}
	tagPeriod = tag{'P', 'E', 'R', 'I'}
	tagCell   = tag{'C', 'E', 'L', 'L'} // only if there is one, so that other files stay open to readers without it
	tagPoints = tag{'P', 'N', 'T', 'S'}
	tagIDs    = tag{'P', 'I', 'D', 'S'}
	tagEnd    = tag{'D', 'O', 'N', 'E'}

	tagColumns = tag{'c', 'o', 'l', 's'}
	tagLabels  = tag{'l', 'a', 'b', 's'}
)

func (t tag) known() bool {
	return t == tagHeader || t == tagPeriod || t == tagCell || t == tagPoints || t == tagIDs || t == tagEnd
}

// optional reports whether a reader that does not know the section may skip it.
func (t tag) optional() bool { return 'a' <= t[0] && t[0] <= 'z' }

// sectionHead precedes each section's payload.
type sectionHead struct {
	Tag    tag
	Length uint64
}

var order = binary.LittleEndian

// sizeOf returns the number of bytes that a T takes in a file.
func sizeOf[T Float]() int { return binary.Size(T(0)) }
