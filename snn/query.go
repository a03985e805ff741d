package snn

import (
	"fmt"
	"math"
	"slices"

	"github.com/gosnn/gosnn/snn/internal/engine"
	"github.com/gosnn/gosnn/snn/internal/metric"
)

// Neighbor is a point and its distance from a query.
type Neighbor struct {
	ID       int
	Distance float64
}

// Within appends to dst the ids of the points within r of q, boundary included, in any order.
// r may be +Inf. Like the other single queries, it allocates nothing once dst has room, and returns
// dst unchanged with an error.
func (ix *Index[T]) Within(dst []int, q []T, r float64) ([]int, error) {
	s, parts, err := ix.collect(q, r)
	if err != nil {
		return dst, err
	}
	at, count := len(dst), engine.Count(s.Matches)
	dst = slices.Grow(dst, count)[:at+count]
	engine.FillIDs(dst[at:], parts, s.Matches)
	ix.core().Return(s)
	return dst, nil
}

// Neighbors appends to dst the points within r of q, nearest first, and equally near ones by id.
func (ix *Index[T]) Neighbors(dst []Neighbor, q []T, r float64) ([]Neighbor, error) {
	s, parts, err := ix.collect(q, r)
	if err != nil {
		return dst, err
	}
	dst = ix.report(dst, s.Measure(0, parts, s.Matches, true))
	ix.core().Return(s)
	return dst, nil
}

// Count returns the number of points within r of q, without listing them.
func (ix *Index[T]) Count(q []T, r float64) (int, error) {
	s, _, err := ix.collect(q, r)
	if err != nil {
		return 0, err
	}
	count := engine.Count(s.Matches)
	ix.core().Return(s)
	return count, nil
}

// Nearest appends to dst the k points nearest to q, or all if there are fewer: nearest first, and
// equally near ones by id.
func (ix *Index[T]) Nearest(dst []Neighbor, q []T, k int) ([]Neighbor, error) {
	if err := checkK(k); err != nil {
		return dst, err
	}
	if err := ix.checkQuery(q); err != nil {
		return dst, err
	}
	now := ix.core().Snapshot()
	if k = min(k, now.Len); k == 0 {
		return dst, nil
	}
	s := ix.core().Searcher()
	s.One(q, 0)
	s.FindNearest(now.Parts, k)
	dst = ix.report(dst, s.Nearest(0))
	ix.core().Return(s)
	return dst, nil
}

// collect returns a borrowed searcher that holds q's matches.
func (ix *Index[T]) collect(q []T, r float64) (*engine.Searcher[T], []*engine.Part[T], error) {
	if !ix.validRadius(r) {
		return nil, nil, fmt.Errorf("%w: radius %v", ErrRadius, r)
	}
	if err := ix.checkQuery(q); err != nil {
		return nil, nil, err
	}
	s, parts := ix.core().Searcher(), ix.core().Snapshot().Parts
	s.One(q, engine.Reported(ix.space(), r))
	s.Collect(parts)
	return s, parts, nil
}

func (ix *Index[T]) report(dst []Neighbor, found []engine.Neighbor) []Neighbor {
	dst = slices.Grow(dst, len(found))
	for _, neighbor := range found {
		dst = append(dst, Neighbor{neighbor.ID, engine.Reported(ix.space(), neighbor.Distance)})
	}
	return dst
}

func (ix *Index[T]) checkQuery(q []T) error {
	if len(q) != ix.Dim() {
		return fmt.Errorf("%w: the query has length %d, and the index has %d columns", ErrDimension, len(q), ix.Dim())
	}
	return metric.Check(ix.space(), q)
}

func (ix *Index[T]) validRadius(r float64) bool {
	return r >= 0 || ix.Metric() == InnerProduct && !math.IsNaN(r)
}

func checkK(k int) error {
	if k < 0 {
		return fmt.Errorf("%w: k is %d", ErrRadius, k)
	}
	return nil
}
