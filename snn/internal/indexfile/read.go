package indexfile

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/formats"
)

// UnknownSize is the size to give Read for a stream.
const UnknownSize = -1

// Read reads one index from r, and no byte past its end. If size is known, the
// index must fill it exactly. accept sees the header before any point is read,
// and may refuse the file.
func Read[T Float](r io.Reader, size int64, accept func(Header) error) (Contents[T], error) {
	d := &decoder{r: r, size: size}
	if annotated, ok := r.(*formats.IndexReader); ok {
		d.size, d.annotation = max(annotated.Size, UnknownSize), &annotated.Annotation
	}
	if err := d.preamble(); err != nil {
		return Contents[T]{}, err
	}
	h, err := readHeader(d)
	if err != nil {
		return Contents[T]{}, err
	}
	if want := 8 * sizeOf[T](); int(h.FloatBits) != want {
		return Contents[T]{}, fmt.Errorf("%w: float%d, not float%d", ErrFloatType, h.FloatBits, want)
	}
	if err := accept(h); err != nil {
		return Contents[T]{}, err
	}
	c := Contents[T]{Metric: h.Metric, Dim: int(h.Dim), NextID: int(h.NextID)}
	if c.Period, err = readPeriod(d, h); err != nil {
		return Contents[T]{}, err
	}
	if c.Cell, err = readCell(d, h); err != nil {
		return Contents[T]{}, err
	}
	if c.Points, err = readPoints[T](d, h); err != nil {
		return Contents[T]{}, err
	}
	if c.IDs, err = readIDs(d, h); err != nil {
		return Contents[T]{}, err
	}
	return c, cmp.Or(readEnd(d), d.checkAnnotation(h))
}

func readHeader(d *decoder) (Header, error) {
	var h Header
	if err := d.openExactly(tagHeader, 1, uint64(binary.Size(h))); err != nil {
		return h, err
	}
	if err := readChecked(d, &h); err != nil {
		return h, err
	}
	switch {
	case h.FloatBits != 32 && h.FloatBits != 64:
		return h, fmt.Errorf("%w: its coordinates have %d bits", ErrVersion, h.FloatBits)
	case h.Dim == 0:
		return h, fmt.Errorf("%w: its points have no coordinates", ErrCorrupt)
	case h.NextID > maxNextID || h.Count > h.NextID:
		return h, fmt.Errorf("%w: next id %d with %d points", ErrCorrupt, h.NextID, h.Count)
	}
	return h, nil
}

func readPeriod(d *decoder, h Header) ([]float64, error) {
	length, err := d.open(tagPeriod)
	if err != nil {
		return nil, err
	}
	if length != 0 && length != 8*uint64(h.Dim) {
		return nil, d.wrongLength(length)
	}
	return readFloats[float64](d, length/8)
}

func readCell(d *decoder, h Header) ([]float64, error) {
	if head, err := d.peek(); err != nil || head.Tag != tagCell {
		return nil, err
	}
	if err := d.openExactly(tagCell, uint64(h.Dim), 8*uint64(h.Dim)); err != nil {
		return nil, err
	}
	return readFloats[float64](d, uint64(h.Dim)*uint64(h.Dim))
}

func readPoints[T Float](d *decoder, h Header) ([]T, error) {
	if err := d.openExactly(tagPoints, h.Count, uint64(h.Dim)*uint64(sizeOf[T]())); err != nil {
		return nil, err
	}
	return readFloats[T](d, h.Count*uint64(h.Dim))
}

func readIDs(d *decoder, h Header) ([]int, error) {
	if err := d.openExactly(tagIDs, h.Count, 8); err != nil {
		return nil, err
	}
	ids, err := readArray(d, h.Count, 8, func(dst []int, src []byte) error {
		for i := range dst {
			// The cap keeps an id that is too large from wrapping into range.
			dst[i] = int(min(order.Uint64(src[8*i:]), math.MaxInt))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for row, id := range ids {
		if uint64(id) >= h.NextID || row > 0 && id <= ids[row-1] {
			return nil, fmt.Errorf("%w: the id of row %d is out of order or not below the next id", ErrCorrupt, row)
		}
	}
	return ids, nil
}

func readEnd(d *decoder) error {
	if err := d.openExactly(tagEnd, 0, 0); err != nil {
		return err
	}
	if err := d.checksum(); err != nil {
		return err
	}
	if d.size > d.offset {
		return fmt.Errorf("%w: %d bytes follow its end", ErrCorrupt, d.size-d.offset)
	}
	return nil
}

// openExactly opens a section that must hold count items of the given size.
func (d *decoder) openExactly(want tag, count, size uint64) error {
	length, err := d.open(want)
	if err != nil {
		return err
	}
	if overflow, total := bits.Mul64(count, size); overflow != 0 || total != length {
		return d.wrongLength(length)
	}
	return nil
}

func (d *decoder) wrongLength(length uint64) error {
	return fmt.Errorf("%w: %s cannot have %d bytes", ErrCorrupt, d.place, length)
}

func readFloats[T Float](d *decoder, count uint64) ([]T, error) {
	return readArray(d, count, sizeOf[T](), func(dst []T, src []byte) error {
		_, err := binary.Decode(src, order, dst)
		return err
	})
}

// readArray reads a payload of count items of the given size, and its checksum.
// On a stream the result grows only as bytes arrive, so that a false length
// costs memory in proportion to the bytes that are really there.
func readArray[V Float | int](d *decoder, count uint64, size int, decode func(dst []V, src []byte) error) ([]V, error) {
	var items []V
	if d.size != UnknownSize && count > 0 { // open has checked that the bytes are there
		items = make([]V, 0, count)
	}
	for left := count; left > 0; {
		n := int(min(left, uint64(chunkBytes/size)))
		src, err := d.next(n * size)
		if err != nil {
			return nil, err
		}
		have := len(items)
		if cap(items)-have < n {
			items = append(make([]V, 0, min(count, 2*uint64(have)+uint64(n))), items...)
		}
		items = items[:have+n]
		if err := decode(items[have:], src); err != nil {
			return nil, err
		}
		left -= uint64(n)
	}
	return items, d.checksum()
}
