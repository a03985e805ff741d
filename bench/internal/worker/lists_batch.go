//go:build nolists

package worker

import (
	"context"

	"github.com/gosnn/gosnn/snn"
)

// neighborLists makes do with Batch, for a baseline from before Index.Lists. bench/baseline.sh sets the tag.
type neighborLists[T snn.Float] struct{ graph *snn.Graph }

func (l *neighborLists[T]) find(ctx context.Context, index *snn.Index[T], points []T, r float64) (err error) {
	l.graph = nil // the collector may have the last one meanwhile
	l.graph, err = index.Batch(ctx, points, r)
	return err
}

func (l *neighborLists[T]) withSelf(dst []int, id int) []int {
	return append(dst, l.graph.IDs[l.graph.Offsets[id]:l.graph.Offsets[id+1]]...)
}
