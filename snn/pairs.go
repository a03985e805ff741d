package snn

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gosnn/gosnn/snn/internal/batch"
	"github.com/gosnn/gosnn/snn/internal/live"
)

// Pair is two points with I < J. Distance is 0 unless [WithDistances] asked for it.
type Pair struct {
	I, J     int
	Distance float64
}

const pairsPerCall = 1024

// Pairs finds every two points within r of each other, once, in bounded memory. It calls fn with
// some of them at a time, as [Index.BatchFunc] does. Their order is unspecified, but for an index
// that has not been updated it is the same for any number of workers.
func (ix *Index[T]) Pairs(ctx context.Context, r float64, fn func(pairs []Pair) error, opts ...BatchOption) error {
	if fn == nil {
		return errNilCallback
	}
	job, err := ix.job(ctx, "Pairs", batch.Distances|batch.MaxResults, nil, r, opts)
	if err != nil {
		return err
	}
	return eachPair(ctx, job, fn)
}

func eachPair[T Float](ctx context.Context, job *batch.Job[T], fn func(pairs []Pair) error) error {
	pairs := make([]Pair, 0, pairsPerCall)
	err := job.Pairs(func(piece *batch.Pairs) error {
		at := 0
		for point, end := range piece.Ends {
			for id := piece.Firsts[point]; at < end; {
				if len(pairs) == pairsPerCall {
					if err := cmp.Or(fn(pairs), ctx.Err()); err != nil {
						return err
					}
					pairs = pairs[:0]
				}
				added := pairs[len(pairs):min(pairsPerCall, len(pairs)+end-at)]
				batch.Unpack(added, piece, id, at)
				pairs, at = pairs[:len(pairs)+len(added)], at+len(added)
			}
		}
		return nil
	})
	if err != nil || len(pairs) == 0 {
		return err
	}
	return fn(pairs)
}

// CountPairs returns, for each radius, the number of pairs within it. It makes one pass, and in few
// dimensions counts whole boxes of points without looking at them.
//
// If other is nil, the pairs are those of [Index.Pairs]. Otherwise they are of a point of other, which a
// filter gets as the query, and one of ix; the two must have the same dimension, metric, period and cell.
// It takes the options [WithFilter] and [WithProgress].
func (ix *Index[T]) CountPairs(ctx context.Context, other *Index[T], radii []float64, opts ...BatchOption) ([]int64, error) {
	job, err := ix.job(ctx, "CountPairs", 0, nil, 0, opts)
	if err != nil {
		return nil, err
	}
	for _, radius := range radii {
		if !validRadius(ix.space(), radius) {
			return nil, fmt.Errorf("%w: radius %v", ErrRadius, radius)
		}
	}
	var others *live.Snapshot[T]
	switch {
	case other == nil:
	case other.Dim() != ix.Dim():
		return nil, fmt.Errorf("%w: the indexes have %d and %d columns", ErrDimension, ix.Dim(), other.Dim())
	case other.Metric() != ix.Metric() || !slices.Equal(other.Period(), ix.Period()) || !slices.Equal(other.Cell(), ix.Cell()):
		return nil, fmt.Errorf("%w: the indexes differ in their metric, period or cell", ErrOption)
	default:
		others = other.now()
	}
	return job.CountPairs(others, radii)
}

// Dedupe removes near-duplicates, or thins a cloud. In order of id, a point is kept unless an earlier kept
// one is within r. The result has, for each id, its representative: itself if it is kept, else the first such
// point, and -1 if it has been removed from the index. The index does not change.
//
// Its memory is linear in the number of ids, however many pairs there are. It takes the options [WithFilter] and
// [WithProgress], and fails with [ErrTooLarge] if over 2³¹−1 ids have been given out.
func (ix *Index[T]) Dedupe(ctx context.Context, r float64, opts ...BatchOption) ([]int, error) {
	job, err := ix.job(ctx, "Dedupe", 0, nil, r, opts)
	if err != nil {
		return nil, err
	}
	representatives, err := job.Dedupe()
	if err != nil {
		return nil, err
	}
	return representatives, nil
}
