package job

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/gosnn/gosnn/cmd/snn/internal/hashes"
	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/snn"
)

// points are some points with their ids. In a file, each is its id and then its coordinates.
type points[T snn.Float] struct {
	dim  int
	ids  []int64
	rows []T
	// tags is nil, or has what the stage before found out about each.
	tags []int64
}

func (p *points[T]) len() int      { return len(p.ids) }
func (p *points[T]) row(i int) []T { return p.rows[i*p.dim:][:p.dim] }

func (p *points[T]) truncate(n int) {
	p.ids, p.rows, p.tags = p.ids[:n], p.rows[:n*p.dim], p.tags[:min(n, len(p.tags))]
}

func (p *points[T]) recordSize() int { return 8 + p.dim*len(shuffle.Bytes([]T{0})) }

func (p *points[T]) grow(n int) {
	p.ids, p.rows = slices.Grow(p.ids, n), slices.Grow(p.rows, n*p.dim)
}

// add copies point i of another.
func (p *points[T]) add(from *points[T], i int) {
	if p.ids, p.rows = append(p.ids, from.ids[i]), append(p.rows, from.row(i)...); from.tags != nil {
		p.tags = append(p.tags, from.tags[i])
	}
}

// pick returns a copy of the points at some positions.
func (p *points[T]) pick(positions []int) *points[T] {
	picked := &points[T]{dim: p.dim}
	picked.grow(len(positions))
	for _, i := range positions {
		picked.add(p, i)
	}
	return picked
}

// where returns the positions below n of which keep is true.
func where(n int, keep func(i int) bool) (positions []int) {
	for i := range n {
		if keep(i) {
			positions = append(positions, i)
		}
	}
	return positions
}

func encode[T snn.Float](record []byte, id int64, row []T) {
	binary.NativeEndian.PutUint64(record, uint64(id))
	copy(record[8:], shuffle.Bytes(row))
}

// decode adds the points of a chunk.
func (p *points[T]) decode(chunk []byte) error {
	size, from := p.recordSize(), len(p.rows)
	p.grow(len(chunk) / size)
	p.rows = p.rows[:from+len(chunk)/size*p.dim]
	for rows := shuffle.Bytes(p.rows[from:]); len(chunk) > 0; chunk, rows = chunk[size:], rows[size-8:] {
		p.ids = append(p.ids, int64(binary.NativeEndian.Uint64(chunk)))
		copy(rows, chunk[8:size])
	}
	return nil
}

// load returns the points that some tasks have filed under some keys.
func load[T snn.Float](s *shelf, tasks Stage, keys ...int) (*points[T], error) {
	p, bytes := &points[T]{dim: s.job.Dim}, int64(0)
	for _, key := range keys {
		size, err := s.size(tasks, key)
		if bytes += size; err != nil {
			return nil, err
		}
	}
	p.grow(int(bytes / int64(p.recordSize())))
	for _, key := range keys {
		if err := s.each(tasks, key, p.decode); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// index is one of points or of hashes. Its ids are positions among the rows that it was given.
type index[T snn.Float] interface {
	Within(dst []int, q []T, r float64) ([]int, error)
	Pairs(ctx context.Context, r float64, fn func([]snn.Pair) error, opts ...snn.BatchOption) error
	BatchFunc(ctx context.Context, queries []T, r float64, fn func(query int, ids []int, distances []float64) error, opts ...snn.BatchOption) error
	BatchCount(ctx context.Context, queries []T, r float64, opts ...snn.BatchOption) ([]int, error)
	BatchNearest(ctx context.Context, queries []T, k int, opts ...snn.BatchOption) (*snn.Graph, error)
}

func newIndex[T snn.Float](p *Plan, rows []T, workers int) (index[T], error) {
	if p.Metric == hashes.Metric {
		return hashes.New(rows, p.Dim, workers)
	}
	return snn.New(rows, p.Dim, p.Options(p.Metric, p.Method, workers)...)
}

// Options returns those of an index in the space.
func (s Space) Options(metric snn.Metric, method snn.Method, workers int) []snn.Option {
	opts := []snn.Option{snn.WithMetric(metric), snn.WithMethod(method), snn.WithWorkers(workers)}
	if s.Period != nil {
		opts = append(opts, snn.WithPeriod(s.Period))
	}
	if s.Cell != nil {
		opts = append(opts, snn.WithCell(s.Cell))
	}
	return opts
}
