package snn

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/batch"
)

// Graph holds the results of a batch. Query i's neighbors are IDs[Offsets[i]:Offsets[i+1]].
// Distances runs beside IDs, and is nil unless [WithDistances] asked for it.
type Graph struct {
	Offsets, IDs []int
	Distances    []float64
}

// Pair is two points with I < J. Distance is 0 unless [WithDistances] asked for it.
type Pair struct {
	I, J     int
	Distance float64
}

// Batch finds the points within r of each of the len(queries)/Dim queries, given row by row.
//
// Like the other batch methods, it uses all the index's workers, sees one snapshot of the index,
// and returns ctx.Err() soon after the context ends.
func (ix *Index[T]) Batch(ctx context.Context, queries []T, r float64, opts ...BatchOption) (*Graph, error) {
	job, err := ix.job(ctx, queries, r, opts)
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
	job, err := ix.job(ctx, queries, r, opts)
	if err != nil {
		return err
	}
	return job.Stream(fn)
}

// BatchCount returns the number of points within r of each query, without listing them.
func (ix *Index[T]) BatchCount(ctx context.Context, queries []T, r float64, opts ...BatchOption) ([]int, error) {
	job, err := ix.job(ctx, queries, r, opts)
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
func (ix *Index[T]) BatchNearest(ctx context.Context, queries []T, k int, opts ...BatchOption) (*Graph, error) {
	if err := checkK(k); err != nil {
		return nil, err
	}
	if batchSettings(opts).hasRadii {
		return nil, fmt.Errorf("%w: BatchNearest takes no radii", ErrOption)
	}
	job, err := ix.job(ctx, queries, 0, opts)
	if err != nil {
		return nil, err
	}
	return graph(job.Nearest(k))
}

// Pairs finds every two points within r of each other, once, in bounded memory. It calls fn with
// some of them at a time, as [Index.BatchFunc] does. Their order is unspecified, but for an index
// that has not been updated it is the same for any number of workers.
func (ix *Index[T]) Pairs(ctx context.Context, r float64, fn func(pairs []Pair) error, opts ...BatchOption) error {
	if fn == nil {
		return errNilCallback
	}
	if settings := batchSettings(opts); settings.hasRadii || settings.Sorted {
		return fmt.Errorf("%w: Pairs takes neither radii nor sorting", ErrOption)
	}
	job, err := ix.job(ctx, nil, r, opts)
	if err != nil {
		return err
	}
	const chunk = 1024
	pairs := make([]Pair, 0, chunk)
	err = job.Pairs(func(piece *batch.Pairs) error {
		at := 0
		for point, end := range piece.Ends {
			for id := piece.Firsts[point]; at < end; {
				if len(pairs) == chunk {
					if err := cmp.Or(fn(pairs), ctx.Err()); err != nil {
						return err
					}
					pairs = pairs[:0]
				}
				added := pairs[len(pairs):min(chunk, len(pairs)+end-at)]
				if len(piece.Short) > 0 {
					kernel.Pairs(added, id, piece.Short[at:][:len(added)])
				} else {
					for i, other := range piece.IDs[at:][:len(added)] {
						added[i] = Pair{I: min(id, other), J: max(id, other)}
					}
				}
				for i := 0; job.Distances && i < len(added); i++ {
					added[i].Distance = piece.Distances[at+i]
				}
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

func (ix *Index[T]) job(ctx context.Context, queries []T, r float64, opts []BatchOption) (*batch.Job[T], error) {
	if ctx == nil {
		return nil, fmt.Errorf("%w: nil context", ErrOption)
	}
	settings := batchSettings(opts)
	if settings.err != nil {
		return nil, settings.err
	}
	if err := checkRows(ix.space(), queries); err != nil {
		return nil, err
	}
	switch count := len(queries) / ix.Dim(); {
	case !settings.hasRadii && !validRadius(ix.space(), r):
		return nil, fmt.Errorf("%w: radius %v", ErrRadius, r)
	case settings.hasRadii && len(settings.Radii) != count:
		return nil, fmt.Errorf("%w: %d radii for %d queries", ErrOption, len(settings.Radii), count)
	}
	for row, radius := range settings.Radii {
		if !validRadius(ix.space(), radius) {
			return nil, rowError(ErrRadius, row, fmt.Sprintf("radius %v for ", radius), "")
		}
	}
	return batch.NewJob(ctx, ix.core(), queries, r, settings.Settings), nil
}

func graph(g *batch.Graph, err error) (*Graph, error) {
	if err != nil {
		return nil, err
	}
	return (*Graph)(g), nil
}
