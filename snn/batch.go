package snn

import (
	"context"
	"fmt"
	"math"

	"github.com/gosnn/gosnn/snn/internal/batch"
)

// Graph holds the results of a batch. Query i's neighbors are IDs[Offsets[i]:Offsets[i+1]].
// Distances runs beside IDs, and is nil unless [WithDistances] asked for it.
type Graph struct {
	Offsets, IDs []int
	Distances    []float64
}

// Batch finds the points within r of each of the len(queries)/Dim queries, given row by row.
//
// Like the other batch methods, it uses all the index's workers, sees one snapshot of the index,
// and returns ctx.Err() soon after the context ends.
func (ix *Index[T]) Batch(ctx context.Context, queries []T, r float64, opts ...BatchOption) (*Graph, error) {
	job, err := ix.job(ctx, "Batch", radiusOptions, queries, r, opts)
	if err != nil {
		return nil, err
	}
	return graph(job.Graph())
}

// BatchFunc is [Index.Batch] in bounded memory. It calls fn once for each query, in order, on the
// calling goroutine. The slices are valid only during the call, and distances is nil unless asked
// for. An error from fn ends the batch, and is returned as it is.
func (ix *Index[T]) BatchFunc(ctx context.Context, queries []T, r float64,
	fn func(query int, ids []int, distances []float64) error, opts ...BatchOption,
) error {
	if fn == nil {
		return errNilCallback
	}
	job, err := ix.job(ctx, "BatchFunc", radiusOptions, queries, r, opts)
	if err != nil {
		return err
	}
	return job.Stream(fn)
}

// BatchCount returns the number of points within r of each query, without listing them.
func (ix *Index[T]) BatchCount(ctx context.Context, queries []T, r float64, opts ...BatchOption) ([]int, error) {
	job, err := ix.job(ctx, "BatchCount", radiusOptions, queries, r, opts)
	if err != nil {
		return nil, err
	}
	counts, err := job.Counts()
	if err != nil {
		return nil, err
	}
	return counts, nil
}

// BatchNearest finds the k nearest points of each query, in the order of [Index.Nearest].
// [WithMaxDistance] and [WithFilter] narrow the points that count.
func (ix *Index[T]) BatchNearest(ctx context.Context, queries []T, k int, opts ...BatchOption) (*Graph, error) {
	if err := checkK(k); err != nil {
		return nil, err
	}
	job, err := ix.job(ctx, "BatchNearest", nearestOptions, queries, ix.space().Reported(math.Inf(1)), opts)
	if err != nil {
		return nil, err
	}
	return graph(job.Nearest(k))
}

// The options of calls, besides WithFilter and WithProgress, which all take.
const (
	radiusOptions  = batch.Distances | batch.Sorted | batch.MaxResults | batch.Radii
	nearestOptions = batch.Distances | batch.Sorted | batch.MaxResults | batch.MaxDistance
)

func (ix *Index[T]) job(ctx context.Context, call string, takes batch.Options, queries []T, r float64, opts []BatchOption) (*batch.Job[T], error) {
	if ctx == nil {
		return nil, fmt.Errorf("%w: nil context", ErrOption)
	}
	settings, err := batch.NewSettings(call, takes, opts)
	if err != nil {
		return nil, err
	}
	if settings.Given&batch.MaxDistance != 0 {
		r = settings.MaxDistance
	}
	if err := checkRows(ix.space(), queries, ix.workers()); err != nil {
		return nil, err
	}
	switch count, hasRadii := len(queries)/ix.Dim(), settings.Given&batch.Radii != 0; {
	case !hasRadii && !validRadius(ix.space(), r):
		return nil, fmt.Errorf("%w: radius %v", ErrRadius, r)
	case hasRadii && len(settings.Radii) != count:
		return nil, fmt.Errorf("%w: %d radii for %d queries", ErrOption, len(settings.Radii), count)
	}
	for row, radius := range settings.Radii {
		if !validRadius(ix.space(), radius) {
			return nil, rowError(ErrRadius, row, fmt.Sprintf("radius %v for ", radius), "")
		}
	}
	return batch.NewJob(ctx, ix.core(), queries, r, settings), nil
}

func graph(g *batch.Graph, err error) (*Graph, error) {
	if err != nil {
		return nil, err
	}
	return (*Graph)(g), nil
}
