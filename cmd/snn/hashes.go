package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/gosnn/gosnn/cmd/snn/internal/hashes"
	"github.com/gosnn/gosnn/snn"
)

const hammingMetric = hashes.Metric

func metricName(m snn.Metric) string {
	if m == hammingMetric {
		return "hamming"
	}
	return m.String()
}

func (s *source) checkHashes() error {
	if row, fault := hashes.Check(s.singles, s.dim); fault != nil {
		return s.inRows(fmt.Errorf("row %d %w", s.number(row), fault))
	}
	return nil
}

type hashSearcher struct{ *hashes.Index[float32] }

func newHashSearcher(m matrix, workers int) (searcher, error) {
	ix, err := hashes.New(m.singles, m.dim, workers)
	return hashSearcher{ix}, err
}

func (h hashSearcher) within(ctx context.Context, queries matrix, r float64, fn rowFunc, opts ...snn.BatchOption) error {
	return h.BatchFunc(ctx, queries.singles, r, fn, opts...)
}

func (h hashSearcher) count(ctx context.Context, queries matrix, r float64, opts ...snn.BatchOption) ([]int, error) {
	return h.BatchCount(ctx, queries.singles, r, opts...)
}

func (h hashSearcher) nearest(ctx context.Context, queries matrix, k int, opts ...snn.BatchOption) (*snn.Graph, error) {
	return h.BatchNearest(ctx, queries.singles, k, opts...)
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
