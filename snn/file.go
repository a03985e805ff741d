package snn

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/gosnn/gosnn/internal/atomicfile"
	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn/internal/indexfile"
)

// Errors of [Load] and [Read], for [errors.Is].
var (
	// ErrNotIndex means that the input does not start as an index file does.
	ErrNotIndex = indexfile.ErrNotIndex
	// ErrTruncated means that the input ends before the index does.
	ErrTruncated = indexfile.ErrTruncated
	// ErrCorrupt means that a checksum is wrong, or that the contents are not a valid index.
	ErrCorrupt = indexfile.ErrCorrupt
	// ErrVersion means that the file has a format version or a feature that this release does not know.
	ErrVersion = indexfile.ErrVersion
	// ErrFloatType means that the file holds float32 and float64 was asked for, or the reverse.
	ErrFloatType = indexfile.ErrFloatType
)

// Save writes one snapshot of the index to the file at path, for [Load].
//
// It writes a temporary file in the same folder, syncs it and renames it, so a
// failed write leaves the old file as it was. A process that is killed meanwhile
// leaves a file named .snn-*.tmp, which can be deleted. An existing file keeps
// its permissions, a symbolic link is followed, and anything but a regular file
// is refused.
//
// On Unix the rename is atomic and durable: whatever happens, path holds either
// the old file or the whole new one. Windows promises neither if the system
// crashes, and there Save fails while path is open, as it is during a [Load].
func (ix *Index[T]) Save(path string) error {
	err := atomicfile.Replace(path, func(w io.Writer) error {
		_, err := ix.WriteTo(w)
		return err
	})
	if err != nil {
		return fmt.Errorf("snn: save %s: %w", path, err)
	}
	return nil
}

// WriteTo writes one snapshot of the index to w, for [Read], and returns the
// number of bytes written. The bytes depend on the points, their ids, the next
// id, the metric and the period or cell, and on nothing else. It holds a copy of
// the points while it runs.
func (ix *Index[T]) WriteTo(w io.Writer) (int64, error) {
	if w == nil {
		return 0, fmt.Errorf("%w: nil writer", ErrOption)
	}
	if !ix.made() {
		return 0, errNotMade
	}
	data, ids, nextID := ix.contents()
	var annotation formats.Annotation
	if annotated, ok := w.(*formats.IndexWriter); ok {
		annotation = annotated.Annotation
	}
	return indexfile.Write(w, indexfile.Contents[T]{
		Metric: uint16(ix.Metric()),
		Dim:    ix.Dim(),
		Period: ix.Period(),
		Cell:   ix.Cell(),
		Points: data,
		IDs:    ids,
		NextID: nextID,

		Annotation: annotation,
	})
}

// Load builds an index from a file that [Index.Save] wrote, in any build and on
// any architecture. T must be the type that was saved.
//
// The file gives the points, their ids, the next id, the metric and the period or
// cell. The method and the workers come from opts; options that contradict the
// file get [ErrOption]. An unfit file gets [ErrNotIndex], [ErrTruncated],
// [ErrCorrupt], [ErrVersion], [ErrFloatType] or [ErrTooLarge].
func Load[T Float](path string, opts ...Option) (*Index[T], error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // only read, so nothing can be lost
	size := int64(indexfile.UnknownSize)
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	ix, err := readIndex[T](f, size, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return ix, nil
}

// Read is [Load] for what [Index.WriteTo] wrote. It reads no byte past the end
// of the index, so other data may follow in r.
func Read[T Float](r io.Reader, opts ...Option) (*Index[T], error) {
	if r == nil {
		return nil, fmt.Errorf("%w: nil reader", ErrOption)
	}
	return readIndex[T](r, indexfile.UnknownSize, opts)
}

func readIndex[T Float](r io.Reader, size int64, opts []Option) (*Index[T], error) {
	c, err := indexfile.Read[T](r, size, checkFileHeader)
	if err != nil {
		return nil, err
	}
	saved := options{metric: Metric(c.Metric), period: c.Period, cell: c.Cell}
	// A trial without points or options tells the file's faults from the caller's.
	if _, err := restore[T](nil, nil, 0, c.Dim, saved, nil); err != nil {
		return nil, fmt.Errorf("%w: %s", ErrCorrupt, err.Error())
	}
	ix, err := restore(c.Points, c.IDs, c.NextID, c.Dim, saved, opts)
	if errors.Is(err, ErrNotFinite) || errors.Is(err, ErrDomain) {
		return nil, fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	return ix, err
}

// checkFileHeader refuses a file that is valid, but beyond this release or this architecture.
func checkFileHeader(h indexfile.Header) error {
	switch {
	case !Metric(h.Metric).known():
		return fmt.Errorf("%w: metric %d is unknown to this one", ErrVersion, h.Metric)
	case h.Dim > MaxDim || h.Count > MaxPoints:
		return fmt.Errorf("%w: the file has %d points of %d coordinates, and the limits are %d and %d",
			ErrTooLarge, h.Count, h.Dim, MaxPoints, MaxDim)
	case h.NextID > math.MaxInt || h.Count*uint64(h.Dim)*uint64(h.FloatBits/8) > math.MaxInt:
		return fmt.Errorf("%w: the file needs a 64-bit build", ErrTooLarge)
	}
	return nil
}
