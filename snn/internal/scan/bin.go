package scan

import (
	"math"
	"slices"

	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Bin has the current part's filter count a tile's pairs by radius, as [filter.Bins] says, or does nothing and
// returns false. The radii rise to the tile's own. Nodes that are made of copies of one point go to the plan.
func (s *Scanner[T]) Bin(plan *Plan, counts []int64, radii []float64, laterOnly bool) bool {
	t := &s.together
	// In a cell, a tile with an infinite ball has no other images, which the smaller balls would need.
	if !s.Tiled() || s.Filter.IsSet() || s.Space.Lattice != nil && t.queries.Outer > math.MaxFloat64 {
		return false
	}
	bins := &t.bins
	t.radii, bins.Source, bins.Counts, bins.LaterOnly = radii, (*stage[T])(s), counts, laterOnly
	bins.Outer, bins.Inner = memory.Sized(bins.Outer, len(radii)), memory.Sized(bins.Inner, len(radii))
	for k, radius := range radii {
		outer, inner := s.tileRadii(radius)
		bins.Outer[k], bins.Inner[k] = s.index.Length(outer)+s.index.Underflow, s.index.Length(inner)-s.index.Underflow
	}
	s.follow(plan)
	t.tile.Bin(bins)
	s.eachOtherImage(func() { t.tile.Bin(bins) })
	s.sink.Flush()
	t.radii, bins.Counts = nil, nil
	return true
}

func (st *stage[T]) LiveUnder(node tree.Node) int { return st.part.Count(node) }

func (st *stage[T]) BinOf(query, position int32) int {
	block, i := position/tree.BlockSize, position%tree.BlockSize
	k, _ := slices.BinarySearch(st.together.radii, (*Scanner[T])(st).Measure(query, st.part, block, 1<<i)[i])
	return k
}
