// Package hashes gives an index of hashes the methods of one of points, whose coordinates are a hash's bytes.
package hashes

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/hamming"
)

// Metric is not one of package snn's.
const Metric snn.Metric = -1

// Index is for one goroutine.
type Index[T snn.Float] struct {
	*hamming.Index
	dim   int
	found []snn.Neighbor
}

// Check refuses rows that are not of packed bits. It returns the first such.
func Check(rows []float32, dim int) (row int, fault error) {
	if dim > hamming.MaxBits/8 {
		return 0, fmt.Errorf("has a hash of %d bits; the limit is %d", 8*dim, hamming.MaxBits)
	}
	if at := slices.IndexFunc(rows, func(v float32) bool { return v < 0 || v > 255 || v != float32(int(v)) }); at >= 0 {
		return at / dim, fmt.Errorf("has %v, which is not a byte of a hash", rows[at])
	}
	return 0, nil
}

// New indexes rows that have been checked.
func New[T snn.Float](rows []T, dim, workers int) (_ *Index[T], err error) {
	ix := &Index[T]{dim: dim}
	ix.Index, err = hamming.New(ix.pack(rows), (dim+7)/8*64, hamming.WithWorkers(workers))
	return ix, err
}

func (ix *Index[T]) pack(rows []T) []uint64 {
	words := (ix.dim + 7) / 8
	hashes := make([]uint64, len(rows)/ix.dim*words)
	for i := range len(rows) / ix.dim {
		for j, b := range rows[i*ix.dim:][:ix.dim] {
			hashes[i*words+j/8] |= uint64(b) << (j % 8 * 8)
		}
	}
	return hashes
}

func wholeBits(r float64) int { return int(math.Min(r, hamming.MaxBits)) }

// Within is [snn.Index.Within].
func (ix *Index[T]) Within(dst []int, q []T, r float64) (_ []int, err error) {
	ix.found, err = ix.Search(ix.found[:0], ix.pack(q), ix.Len(), wholeBits(r), nil)
	for _, neighbor := range ix.found {
		dst = append(dst, neighbor.ID)
	}
	return dst, err
}

// Pairs is [snn.Index.Pairs].
func (ix *Index[T]) Pairs(ctx context.Context, r float64, fn func([]snn.Pair) error, opts ...snn.BatchOption) error {
	return ix.Index.Pairs(ctx, wholeBits(r), fn, opts...)
}

// Dedupe is [snn.Index.Dedupe].
func (ix *Index[T]) Dedupe(ctx context.Context, r float64, opts ...snn.BatchOption) ([]int, error) {
	return ix.Index.Dedupe(ctx, wholeBits(r), opts...)
}

// BatchFunc is [snn.Index.BatchFunc].
func (ix *Index[T]) BatchFunc(ctx context.Context, queries []T, r float64, fn func(query int, ids []int, distances []float64) error, opts ...snn.BatchOption) error {
	return ix.Index.BatchFunc(ctx, ix.pack(queries), wholeBits(r), fn, opts...)
}

// BatchCount is [snn.Index.BatchCount].
func (ix *Index[T]) BatchCount(ctx context.Context, queries []T, r float64, opts ...snn.BatchOption) ([]int, error) {
	counts := make([]int, len(queries)/ix.dim)
	return counts, ix.BatchFunc(ctx, queries, r, func(query int, ids []int, _ []float64) error {
		counts[query] = len(ids)
		return nil
	}, opts...)
}

// BatchNearest is [snn.Index.BatchNearest].
func (ix *Index[T]) BatchNearest(ctx context.Context, queries []T, k int, opts ...snn.BatchOption) (*snn.Graph, error) {
	return ix.Index.BatchNearest(ctx, ix.pack(queries), k, opts...)
}
