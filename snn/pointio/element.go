package pointio

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/formats"
)

// element is the type of a binary file's values.
type element struct {
	kind      byte // as in NumPy: 'f', 'i', 'u' or 'b'
	size      int  // bytes
	bigEndian bool
}

func (e element) supported() bool {
	switch e.kind {
	case 'b':
		return e.size == 1
	case 'i', 'u':
		return e.size == 1 || e.size == 2 || e.size == 4 || e.size == 8
	case 'f':
		return e.size == 2 || e.size == 4 || e.size == 8
	}
	return false
}

func (e element) littleEndian() element { return element{kind: e.kind, size: e.size} }

// isString reports whether the values are the characters of NumPy's strings.
func (e element) isString() bool { return e.kind == 'U' || e.kind == 'S' }

func (e element) fitsFloat32() bool { return e.size <= 2 || e.kind == 'f' && e.size == 4 }

// decode fills dst from raw, which it may overwrite. Only a 64-bit integer can
// fail to fit T. It becomes +Inf, which no integer is otherwise, so that it is
// refused only if its column is used.
func decode[T float32 | float64](dst []T, raw []byte, e element) {
	if e.bigEndian && e.size > 1 {
		for value := range slices.Chunk(raw, e.size) {
			slices.Reverse(value)
		}
	}
	le := binary.LittleEndian
	switch (element{kind: e.kind, size: e.size}) {
	case element{kind: 'b', size: 1}:
		fill(dst, func(i int) T { return T(min(raw[i], 1)) })
	case element{kind: 'u', size: 1}:
		fill(dst, func(i int) T { return T(raw[i]) })
	case element{kind: 'i', size: 1}:
		fill(dst, func(i int) T { return T(int8(raw[i])) })
	case element{kind: 'u', size: 2}:
		fill(dst, func(i int) T { return T(le.Uint16(raw[2*i:])) })
	case element{kind: 'i', size: 2}:
		fill(dst, func(i int) T { return T(int16(le.Uint16(raw[2*i:]))) })
	case element{kind: 'u', size: 4}:
		fill(dst, func(i int) T { return T(le.Uint32(raw[4*i:])) })
	case element{kind: 'i', size: 4}:
		fill(dst, func(i int) T { return T(int32(le.Uint32(raw[4*i:]))) })
	case element{kind: 'u', size: 8}:
		fill(dst, func(i int) T { return T(fromUint64(le.Uint64(raw[8*i:]))) })
	case element{kind: 'i', size: 8}:
		fill(dst, func(i int) T { return T(fromInt64(int64(le.Uint64(raw[8*i:])))) })
	case element{kind: 'f', size: 2}:
		fill(dst, func(i int) T { return T(formats.FromFloat16(le.Uint16(raw[2*i:]))) })
	case element{kind: 'f', size: 4}:
		fill(dst, func(i int) T { return T(math.Float32frombits(le.Uint32(raw[4*i:]))) })
	case element{kind: 'f', size: 8}:
		fill(dst, func(i int) T { return T(math.Float64frombits(le.Uint64(raw[8*i:]))) })
	}
}

func fill[T float32 | float64](dst []T, value func(i int) T) {
	for i := range dst {
		dst[i] = value(i)
	}
}

func fromUint64(v uint64) float64 {
	if f := float64(v); f < 1<<64 && uint64(f) == v {
		return f
	}
	return math.Inf(1)
}

func fromInt64(v int64) float64 {
	if f := float64(v); f < 1<<63 && int64(f) == v {
		return f
	}
	return math.Inf(1)
}
