package dbscan

import (
	"context"
	"fmt"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Predict labels new points, given row by row, by a clustering of ix: each gets the lowest cluster that has
// a core point within eps of it, or else -1. Points that have been added to ix since, or removed, are not core points.
//
// Its errors are those of [Cluster] and of [snn.Index.Batch].
func Predict[T snn.Float](ctx context.Context, ix *snn.Index[T], clustering *Result, eps float64, points []T) ([]int, error) {
	if err := checkSearch(ctx, ix, eps); err != nil {
		return nil, err
	}
	// A search for no neighbors checks the points.
	if _, err := ix.BatchNearest(ctx, points, 0); err != nil {
		return nil, err
	}
	index := (*live.Index[T])(ix)
	r := newRun(ctx, index, index.Snapshot(), eps, nil)
	numbers, err := r.restore(clustering)
	if err != nil {
		return nil, err
	}
	dim := ix.Dim()
	labels, size := make([]int, len(points)/dim), join.GroupSize(r.now.Len, dim)
	err = index.Each(r.now, ctx.Done(), tree.CeilDiv(len(labels), size), func(s *scan.Scanner[T], i int) error {
		first := i * size
		s.Begin(min(size, len(labels)-first))
		for q := range s.Len() {
			s.Set(q, points[(first+q)*dim:][:dim], eps)
		}
		newPlacer(&group[T]{run: r, s: s}, numbers).place(func(q, label int) { labels[first+q] = label })
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	return labels, nil
}

// restore gives a new run the core points and sets of a clustering, and returns each root's label plus one.
func (r *run[T]) restore(clustering *Result) ([]int32, error) {
	if clustering == nil || len(clustering.Labels) != len(clustering.Core) || len(clustering.Core) > min(r.now.NextID, snn.MaxPoints) {
		return nil, fmt.Errorf("%w: the clustering is nil, or not of this index", snn.ErrOption)
	}
	numbers, roots := make([]int32, len(r.sets)), map[int]uint32{}
	for part, p := range r.parts {
		for position, id := range p.IDs {
			if id >= int64(len(clustering.Core)) || !clustering.Core[id] || !p.Has(position) {
				continue
			}
			point, label := r.state[part].first+uint32(position), clustering.Labels[id]
			if label < 0 || label >= len(clustering.Labels) {
				return nil, fmt.Errorf("%w: core point %d has the label %d", snn.ErrOption, id, label)
			}
			root, known := roots[label]
			if !known {
				root, roots[label], numbers[point] = point, point, int32(label)+1
			}
			r.sets[point] = root
			r.state[part].core[position/blockSize] |= 1 << (position % blockSize)
		}
	}
	r.refresh(r.workers())
	return numbers, nil
}
