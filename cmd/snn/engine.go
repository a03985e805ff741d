package main

import (
	"context"
	"io"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/dbscan"
)

// matrix is row-major coordinates in the float type that their file had.
type matrix struct {
	dim     int
	wide    bool // doubles holds them, rather than singles
	singles []float32
	doubles []float64
}

func (m matrix) rows() int { return (len(m.singles) + len(m.doubles)) / m.dim }

// slice returns rows from to end-1, without copying.
func (m matrix) slice(from, end int) matrix {
	if m.wide {
		m.doubles = m.doubles[from*m.dim : end*m.dim]
	} else {
		m.singles = m.singles[from*m.dim : end*m.dim]
	}
	return m
}

// pick returns a copy of the given rows.
func (m matrix) pick(rows []int) matrix {
	picked := matrix{dim: m.dim, wide: m.wide}
	for _, i := range rows {
		row := m.slice(i, i+1)
		picked.singles = append(picked.singles, row.singles...)
		picked.doubles = append(picked.doubles, row.doubles...)
	}
	return picked
}

// row copies row i to dst.
func (m matrix) row(dst []float64, i int) {
	row := m.slice(i, i+1)
	copy(dst, row.doubles)
	for j, v := range row.singles {
		dst[j] = float64(v)
	}
}

// widened returns the same values as float64.
func (m matrix) widened() matrix {
	if m.wide {
		return m
	}
	doubles := make([]float64, len(m.singles))
	for i, v := range m.singles {
		doubles[i] = float64(v)
	}
	return matrix{dim: m.dim, wide: true, doubles: doubles}
}

// searcher is an index of points or of hashes. Queries must be of its float type.
type searcher interface {
	Len() int
	Pairs(ctx context.Context, r float64, fn func([]snn.Pair) error, opts ...snn.BatchOption) error
	Dedupe(ctx context.Context, r float64, opts ...snn.BatchOption) ([]int, error)

	within(ctx context.Context, queries matrix, r float64, fn rowFunc, opts ...snn.BatchOption) error
	count(ctx context.Context, queries matrix, r float64, opts ...snn.BatchOption) ([]int, error)
	nearest(ctx context.Context, queries matrix, k int, opts ...snn.BatchOption) (*snn.Graph, error)
	countPairs(ctx context.Context, radii []float64, opts ...snn.BatchOption) ([]int64, error)
}

// engine is an snn.Index of either float type.
type engine interface {
	searcher
	io.WriterTo
	Dim() int
	NextID() int
	Metric() snn.Metric
	Period() []float64
	Cell() []float64
	Remove(ids ...int) error
	ImagePairs(ctx context.Context, r float64, fn func([]snn.ImagePair) error, opts ...snn.BatchOption) error

	wide() bool
	points() (m matrix, ids []int)
	cluster(ctx context.Context, eps float64, minPoints int, opts ...dbscan.Option) (*dbscan.Result, error)
	predict(ctx context.Context, clustering *dbscan.Result, eps float64, points matrix) ([]int, error)
}

// rowFunc receives one query's neighbors.
type rowFunc = func(query int, ids []int, distances []float64) error

type typedEngine[T snn.Float] struct {
	*snn.Index[T]
	layout matrix             // empty
	field  func(*matrix) *[]T // the one that holds this type
}

func singleEngine(ix *snn.Index[float32], err error) (engine, error) {
	if err != nil {
		return nil, err
	}
	return typedEngine[float32]{ix, matrix{dim: ix.Dim()}, func(m *matrix) *[]float32 { return &m.singles }}, nil
}

func doubleEngine(ix *snn.Index[float64], err error) (engine, error) {
	if err != nil {
		return nil, err
	}
	return typedEngine[float64]{ix, matrix{dim: ix.Dim(), wide: true}, func(m *matrix) *[]float64 { return &m.doubles }}, nil
}

func newEngine(m matrix, opts ...snn.Option) (engine, error) {
	if m.wide {
		return doubleEngine(snn.New(m.doubles, m.dim, opts...))
	}
	return singleEngine(snn.New(m.singles, m.dim, opts...))
}

func (e typedEngine[T]) wide() bool { return e.layout.wide }

func (e typedEngine[T]) points() (m matrix, ids []int) {
	m = e.layout
	*e.field(&m), ids = e.Points()
	return m, ids
}

func (e typedEngine[T]) within(ctx context.Context, queries matrix, r float64, fn rowFunc, opts ...snn.BatchOption) error {
	return e.BatchFunc(ctx, *e.field(&queries), r, fn, opts...)
}

func (e typedEngine[T]) count(ctx context.Context, queries matrix, r float64, opts ...snn.BatchOption) ([]int, error) {
	return e.BatchCount(ctx, *e.field(&queries), r, opts...)
}

func (e typedEngine[T]) nearest(ctx context.Context, queries matrix, k int, opts ...snn.BatchOption) (*snn.Graph, error) {
	return e.BatchNearest(ctx, *e.field(&queries), k, opts...)
}

func (e typedEngine[T]) cluster(ctx context.Context, eps float64, minPoints int, opts ...dbscan.Option) (*dbscan.Result, error) {
	return dbscan.Cluster(ctx, e.Index, eps, minPoints, opts...)
}

func (e typedEngine[T]) predict(ctx context.Context, clustering *dbscan.Result, eps float64, points matrix) ([]int, error) {
	return dbscan.Predict(ctx, e.Index, clustering, eps, *e.field(&points))
}

func (e typedEngine[T]) countPairs(ctx context.Context, radii []float64, opts ...snn.BatchOption) ([]int64, error) {
	return e.CountPairs(ctx, nil, radii, opts...)
}
