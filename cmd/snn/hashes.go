package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/hamming"
)

// hammingMetric is not one of package snn's. Under it, a point's coordinates are the bytes of its hash.
const hammingMetric snn.Metric = -1

func metricName(m snn.Metric) string {
	if m == hammingMetric {
		return "hamming"
	}
	return m.String()
}

type hashSearcher struct{ *hamming.Index }

func newHashSearcher(points *source, m matrix, workers int) (searcher, error) {
	if m.dim > hamming.MaxBits/8 {
		return nil, fmt.Errorf("%s: the hashes have %d bits; the limit is %d", points.name, 8*m.dim, hamming.MaxBits)
	}
	ix, err := hamming.New(packHashes(m), (m.dim+7)/8*64, hamming.WithWorkers(workers))
	return hashSearcher{ix}, err
}

// checkBytes refuses a vector that is not of packed bits.
func (s *source) checkBytes() error {
	if at := slices.IndexFunc(s.singles, func(v float32) bool { return v < 0 || v > 255 || v != float32(int(v)) }); at >= 0 {
		return s.inRows(fmt.Errorf("row %d has %v, which is not a byte of a hash", s.number(at/s.dim), s.singles[at]))
	}
	return nil
}

func packHashes(m matrix) []uint64 {
	words := (m.dim + 7) / 8
	hashes := make([]uint64, m.rows()*words)
	for i := range m.rows() {
		for j, b := range m.singles[i*m.dim:][:m.dim] {
			hashes[i*words+j/8] |= uint64(b) << (j % 8 * 8)
		}
	}
	return hashes
}

func wholeBits(r float64) int { return int(math.Min(r, hamming.MaxBits)) }

func (h hashSearcher) Pairs(ctx context.Context, r float64, fn func([]snn.Pair) error, opts ...snn.BatchOption) error {
	return h.Index.Pairs(ctx, wholeBits(r), fn, opts...)
}

func (h hashSearcher) Dedupe(ctx context.Context, r float64, opts ...snn.BatchOption) ([]int, error) {
	return h.Index.Dedupe(ctx, wholeBits(r), opts...)
}

func (h hashSearcher) within(ctx context.Context, queries matrix, r float64, fn rowFunc, opts ...snn.BatchOption) error {
	return h.BatchFunc(ctx, packHashes(queries), wholeBits(r), fn, opts...)
}

func (h hashSearcher) count(ctx context.Context, queries matrix, r float64, opts ...snn.BatchOption) ([]int, error) {
	counts := make([]int, queries.rows())
	return counts, h.within(ctx, queries, r, func(query int, ids []int, _ []float64) error {
		counts[query] = len(ids)
		return nil
	}, opts...)
}

func (h hashSearcher) nearest(ctx context.Context, queries matrix, k int, opts ...snn.BatchOption) (*snn.Graph, error) {
	return h.BatchNearest(ctx, packHashes(queries), k, opts...)
}

func (h hashSearcher) countPairs(ctx context.Context, radii []float64, opts ...snn.BatchOption) ([]int64, error) {
	counts := newHistogram(radii)
	err := h.Pairs(ctx, slices.Max(radii), func(pairs []snn.Pair) error {
		for _, pair := range pairs {
			counts.add(pair.Distance)
		}
		return nil
	}, append(opts, snn.WithDistances())...)
	return counts.cumulative(), err
}
