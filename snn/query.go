package snn

import (
	"fmt"
	"math"
	"slices"

	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/rank"
	"github.com/gosnn/gosnn/snn/internal/scan"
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
	s, err := ix.begin(q, r)
	if err != nil {
		return dst, err
	}
	dst = query.AppendIDs(dst, s)
	ix.core().Return(s)
	return dst, nil
}

// Neighbors appends to dst the points within r of q, nearest first, and equally near ones by id.
func (ix *Index[T]) Neighbors(dst []Neighbor, q []T, r float64) ([]Neighbor, error) {
	return ix.Search(dst, q, MaxPoints, r, nil)
}

// Count returns the number of points within r of q, without listing them.
func (ix *Index[T]) Count(q []T, r float64) (int, error) {
	s, err := ix.begin(q, r)
	if err != nil {
		return 0, err
	}
	count := query.Count(s)[0]
	ix.core().Return(s)
	return count, nil
}

// Nearest appends to dst the k points nearest to q, or all if there are fewer: nearest first, and
// equally near ones by id.
func (ix *Index[T]) Nearest(dst []Neighbor, q []T, k int) ([]Neighbor, error) {
	return ix.Search(dst, q, k, ix.space().Reported(math.Inf(1)), nil)
}

// Search is the general single query. It appends to dst the k nearest of the points that are within r of q
// and for whose id allow is true, in the order of [Index.Nearest]. To do without one of the three
// conditions, pass [MaxPoints], +Inf (-Inf under [InnerProduct]) or nil.
//
// allow is called as [WithFilter] says, but on the caller's goroutine. A closure is allocated where it is
// made, so make it outside a loop of queries.
func (ix *Index[T]) Search(dst []Neighbor, q []T, k int, r float64, allow func(id int) bool) ([]Neighbor, error) {
	if err := checkK(k); err != nil {
		return dst, err
	}
	s, err := ix.begin(q, r)
	if err != nil {
		return dst, err
	}
	if s.Filter.One = allow; k >= s.Points {
		dst = ix.report(dst, query.Measure(s, 0, query.Within(s), true))
	} else if k > 0 {
		dst = ix.report(dst, query.Nearest(s, k)[0])
	}
	ix.core().Return(s)
	return dst, nil
}

// begin returns a borrowed scanner that is set to q.
func (ix *Index[T]) begin(q []T, r float64) (*scan.Scanner[T], error) {
	space := ix.space()
	switch {
	case !validRadius(space, r):
		return nil, fmt.Errorf("%w: radius %v", ErrRadius, r)
	case space == noSpace:
		return nil, errNotMade
	case len(q) != space.Dim:
		return nil, fmt.Errorf("%w: the query has length %d, and the index has %d columns", ErrDimension, len(q), space.Dim)
	}
	if fault := metric.Check(space, q); fault != nil {
		return nil, pointError(fault)
	}
	s := ix.core().Borrow(ix.core().Snapshot())
	s.One(q, space.Reported(r))
	return s, nil
}

func (ix *Index[T]) report(dst []Neighbor, found []rank.Neighbor) []Neighbor {
	dst = slices.Grow(dst, len(found))
	for _, neighbor := range found {
		dst = append(dst, Neighbor{neighbor.ID, ix.space().Reported(neighbor.Distance)})
	}
	return dst
}

func validRadius(space *metric.Space, r float64) bool {
	return r >= 0 || space.Similarity && !math.IsNaN(r)
}

func checkK(k int) error {
	if k < 0 {
		return fmt.Errorf("%w: k is %d", ErrRadius, k)
	}
	return nil
}
