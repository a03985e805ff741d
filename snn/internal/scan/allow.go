package scan

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// IDFilter is the user's choice of the points that a query may have. The zero value allows all.
type IDFilter struct {
	// Pair is asked about a query's number and an id, and One about an id alone. At most one is set.
	Pair func(query, id int) bool
	One  func(id int) bool
	// Ordered has Pair given the lower of its two first.
	Ordered bool
}

// IsSet reports whether the filter may refuse a point.
func (f *IDFilter) IsSet() bool { return f.Pair != nil || f.One != nil }

// Allows reports whether a filter that is set lets the query of a given number have a point.
func (f *IDFilter) Allows(query, id int) bool {
	switch {
	case f.One != nil:
		return f.One(id)
	case f.Ordered:
		return f.Pair(min(query, id), max(query, id))
	}
	return f.Pair(query, id)
}

// SetNumber gives a query the number by which the filter knows it.
func (s *Scanner[T]) SetNumber(query, number int) { s.queries[query].number = number }

// Number returns what SetNumber gave, or the id of a query that SetPoints set.
func (s *Scanner[T]) Number(query int) int {
	if t := &s.together; t.own != nil {
		return int(t.own.IDs[t.positions[query]])
	}
	return s.queries[query].number
}

// dropRefused clears from each hit's Maybe the points that the filter refuses.
func (s *Scanner[T]) dropRefused(hits []kernel.Hit) {
	for i := range hits {
		hit := &hits[i]
		number, ids, refused := s.Number(int(hit.Query)), s.part.IDs[int(hit.Block)*tree.BlockSize:], uint64(0)
		for mask := hit.Maybe; mask != 0; mask &= mask - 1 {
			refused |= mask & -mask & (kernel.Bit(s.Filter.Allows(number, int(ids[bits.TrailingZeros64(mask)]))) - 1)
		}
		hit.Maybe &^= refused
	}
}
