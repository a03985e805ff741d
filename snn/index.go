package snn

import (
	"fmt"
	"reflect"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/part"
)

const (
	// MaxDim is the most coordinates that a point can have.
	MaxDim = 65536
	// MaxPoints is the most points that an index can hold at a time, 2³¹−1.
	MaxPoints = live.MaxPoints
)

// Float is a coordinate type.
type Float interface{ float32 | float64 }

// Index is a searchable set of points, made by [New], [FromRows], [FromMatrix], [Load] or [Read].
// It is safe for concurrent use, and there is nothing to close. A nil or zero Index has no points and
// no dimensions, and its other methods fail with [ErrOption].
type Index[T Float] live.Index[T]

func (ix *Index[T]) core() *live.Index[T] { return (*live.Index[T])(ix) }

// made reports whether ix came from a constructor.
func (ix *Index[T]) made() bool { return ix != nil && ix.core().Config().Space != nil }

// now is the present state, which is empty if ix is not made.
func (ix *Index[T]) now() *live.Snapshot[T] {
	if !ix.made() {
		return new(live.Snapshot[T])
	}
	return ix.core().Snapshot()
}

func (ix *Index[T]) space() *metric.Space {
	if !ix.made() {
		return noSpace
	}
	return ix.core().Config().Space
}

func (ix *Index[T]) workers() int {
	if !ix.made() {
		return 1
	}
	return ix.core().Config().Workers
}

var noSpace = &metric.Space{Descriptor: metric.Euclidean}

// New indexes len(data)/dim points, given row by row; there may be none. The data is copied.
// A point's id is its row number.
func New[T Float](data []T, dim int, opts ...Option) (*Index[T], error) {
	return build(part.Source[T]{Rows: data}, len(data)/max(dim, 1), dim, options{}.with(opts))
}

func build[T Float](source part.Source[T], nextID, dim int, o options) (*Index[T], error) {
	config, err := o.config(dim)
	if err == nil {
		err = checkPoints(config.Space, source.Rows, config.Workers)
	}
	if err != nil {
		return nil, err
	}
	return (*Index[T])(live.New(config, source, nextID)), nil
}

// FromRows is [New] for points given as slices of equal length. There must be at least one.
func FromRows[T Float](rows [][]T, opts ...Option) (*Index[T], error) {
	if len(rows) == 0 {
		return nil, fmt.Errorf("%w: no rows to take it from; New makes an empty index", ErrDimension)
	}
	dim := len(rows[0])
	for i, row := range rows {
		if len(row) != dim {
			return nil, rowError(ErrDimension, i, "", fmt.Sprintf(" has %d columns, and row 0 has %d", len(row), dim))
		}
	}
	if err := checkSize(len(rows), dim); err != nil {
		return nil, err
	}
	return New(slices.Concat(rows...), dim, opts...)
}

// FromMatrix is [New] for the rows of a gonum matrix.
func FromMatrix(m mat.Matrix, opts ...Option) (*Index[float64], error) {
	dense, isDense := m.(*mat.Dense)
	if isNil(m) {
		return nil, fmt.Errorf("%w: nil matrix", ErrOption)
	}
	n, dim := m.Dims()
	if err := checkSize(n, dim); err != nil {
		return nil, err
	}
	if isDense && dense.RawMatrix().Stride == dim {
		return New(dense.RawMatrix().Data[:n*dim], dim, opts...)
	}
	data := make([]float64, n*dim)
	for i := range n {
		mat.Row(data[i*dim:][:dim], i, m)
	}
	return New(data, dim, opts...)
}

// isNil also looks behind gonum's transposes, whose methods would follow the nil.
func isNil(m mat.Matrix) bool {
	if value := reflect.ValueOf(m); m == nil || value.Kind() == reflect.Pointer && value.IsNil() {
		return true
	}
	transposed, ok := m.(mat.Untransposer)
	return ok && isNil(transposed.Untranspose())
}

func checkSize(n, dim int) error {
	if n > MaxPoints || dim > MaxDim {
		return fmt.Errorf("%w: %d points of dimension %d; the limits are %d and %d", ErrTooLarge, n, dim, MaxPoints, MaxDim)
	}
	return nil
}

func checkPoints[T Float](space *metric.Space, data []T, workers int) error {
	if err := checkSize(len(data)/max(space.Dim, 1), space.Dim); err != nil {
		return err
	}
	return checkRows(space, data, workers)
}

func checkRows[T Float](space *metric.Space, data []T, workers int) error {
	if space == noSpace {
		return errNotMade
	}
	if extra := len(data) % space.Dim; extra != 0 {
		return rowError(ErrDimension, len(data)/space.Dim, "",
			fmt.Sprintf(" ends before column %d; %d values do not make rows of %d", extra, len(data), space.Dim))
	}
	const valuesAtATime = 1 << 19
	if workers > 1 && len(data) > valuesAtATime {
		var faulty atomic.Bool
		parallel.Spans(workers, len(data), (valuesAtATime/space.Dim+1)*space.Dim, func(_, from, to int) {
			if metric.Check(space, data[from:to]) != nil {
				faulty.Store(true)
			}
		})
		if !faulty.Load() { // else the first fault is looked for in order
			return nil
		}
	}
	return pointError(metric.Check(space, data))
}

// Len returns the number of points.
func (ix *Index[T]) Len() int { return ix.now().Len }

// NextID returns the id that the next added point will get. All ids are below it.
func (ix *Index[T]) NextID() int { return ix.now().NextID }

// Dim returns the number of coordinates of a point.
func (ix *Index[T]) Dim() int { return ix.space().Dim }

// Metric returns the index's metric.
func (ix *Index[T]) Metric() Metric { return Metric(slices.Index(metric.All, ix.space().Descriptor)) }

// Period returns a copy of the periodic box, or nil if every axis is open.
func (ix *Index[T]) Period() []float64 { return slices.Clone(ix.space().Period) }

// Cell returns a copy of the vectors of [WithCell], or nil.
func (ix *Index[T]) Cell() []float64 {
	if l := ix.space().Lattice; l != nil {
		return slices.Clone(l.Cell)
	}
	return nil
}

// Points returns a copy of the points, row by row in order of id, and their ids.
func (ix *Index[T]) Points() (data []T, ids []int) { return ix.now().Points(ix.Dim()) }

// Add copies in len(data)/Dim points, which get consecutive ids from firstID on. Ids are never reused.
//
// Queries see an update whole or not at all, and never wait for one. Updates take turns, and one that
// doubles the index takes as long as building it anew. An update that fails changes nothing.
func (ix *Index[T]) Add(data []T) (firstID int, err error) {
	if err := checkPoints(ix.space(), data, ix.workers()); err != nil {
		return 0, err
	}
	return ix.core().Add(data)
}

// Remove takes points out, as one update in the sense of [Index.Add]. It fails with [ErrUnknownID]
// if an id is not in the index, or is listed twice.
func (ix *Index[T]) Remove(ids ...int) error {
	if !ix.made() {
		return errNotMade
	}
	return ix.core().Remove(ids)
}

// Move gives every point a new place under the same id, as one update in the sense of [Index.Add].
// data has Len rows in order of id, as [Index.Points] returns them, and is copied.
//
// In few dimensions it takes about half as long as [New] for as long as points stay near their
// neighbors. When they have drifted apart, or across a periodic boundary, it sorts them again.
func (ix *Index[T]) Move(data []T) error {
	if err := checkPoints(ix.space(), data, ix.workers()); err != nil {
		return err
	}
	return ix.core().Move(data)
}

// contents is what a file holds of one snapshot.
func (ix *Index[T]) contents() (data []T, ids []int, nextID int) {
	now := ix.now()
	data, ids = now.Points(ix.Dim())
	return data, ids, now.NextID
}

// restore is the inverse of contents.
func restore[T Float](data []T, ids []int, nextID, dim int, saved options, opts []Option) (*Index[T], error) {
	o := saved.with(opts)
	if o.metric != saved.metric {
		return nil, fmt.Errorf("%w: the index was saved with metric %v, not %v", ErrOption, saved.metric, o.metric)
	}
	if !slices.Equal(o.box(), saved.box()) {
		return nil, fmt.Errorf("%w: the index was saved with period %v, not %v", ErrOption, saved.period, o.period)
	}
	if !slices.Equal(o.cell, saved.cell) {
		return nil, fmt.Errorf("%w: the index was saved with cell %v, not %v", ErrOption, saved.cell, o.cell)
	}
	source := part.Source[T]{Rows: data, IDs: make([]int64, len(ids))}
	for i, id := range ids {
		source.IDs[i] = int64(id)
	}
	return build(source, nextID, dim, o)
}
