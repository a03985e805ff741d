//go:build !nolists

package worker

import (
	"context"

	"github.com/gosnn/gosnn/snn"
)

// neighborLists holds every point's neighbors.
type neighborLists[T snn.Float] struct{ lists snn.Lists }

func (l *neighborLists[T]) find(ctx context.Context, index *snn.Index[T], _ []T, r float64) error {
	return index.Lists(ctx, &l.lists, r)
}

// withSelf appends a point's neighbors and the point itself, as the brute force lists them.
func (l *neighborLists[T]) withSelf(dst []int, id int) []int {
	for _, neighbor := range l.lists.Of(id) {
		dst = append(dst, int(neighbor))
	}
	return append(dst, id)
}
