package query

import (
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// histogram measures the neighbors that a filter leaves to it, and counts each under the least radius that takes it in.
type histogram[T kernel.Float] struct {
	plan   scan.Plan
	s      *scan.Scanner[T]
	part   *part.Part[T]
	radii  []float64
	counts []int64
	// later is nil unless the queries are points of the part.
	later later
}

// Histogram adds to counts[k] the pairs of a query and a point that are within radii[k] and not within the one
// before. The radii rise to the group's own, and counts has one more element, which means nothing.
// Unless positions is nil, it counts the pairs that Later would find.
func Histogram[T kernel.Float](s *scan.Scanner[T], counts []int64, radii []float64, own int, positions []int) {
	h := memory.Cached[histogram[T]](&s.Cache)
	*h = histogram[T]{plan: scan.Plan{Pruner: h, Selector: h, Taker: h}, s: s, radii: radii, counts: counts, later: positions}
	for _, h.part = range s.Parts[own:] {
		if s.Enter(h.part); !s.Bin(&h.plan, counts, radii, h.later != nil) {
			s.Scan(&h.plan)
		}
		h.later = nil
	}
	*h = histogram[T]{}
}

func (h *histogram[T]) add(distance float64, pairs int) {
	k, _ := slices.BinarySearch(h.radii, distance)
	h.counts[k] += int64(pairs)
}

// Keep counts, by one distance, each child that is made of copies of one point.
func (h *histogram[T]) Keep(query int32, node tree.Node, children uint16) uint16 {
	whole := tree.EveryChild
	if h.later != nil {
		children = h.later.Keep(query, node, children)
		whole = node.After(h.later[max(query, 0)] / tree.BlockSize)
	}
	if query < 0 || h.part.Index == nil || h.s.Filter.IsSet() || h.s.Space.Lattice != nil {
		return children
	}
	whole &= children & h.part.Index.Ties.Copies(node).Uniform
	for rest := whole; rest != 0; rest &= rest - 1 {
		child := node.Child(bits.TrailingZeros16(rest))
		h.add(h.s.Measure(query, h.part, int32(child.FirstBlock()), 1)[0], h.part.Count(child))
	}
	return children &^ whole
}

func (h *histogram[T]) Allow(hit *kernel.Hit) {
	if h.later != nil {
		h.later.Allow(hit)
	}
}

func (h *histogram[T]) Take(hits []kernel.Hit) {
	for _, hit := range hits {
		if len(h.radii) == 1 {
			h.counts[0] += int64(bits.OnesCount64(hit.Sure))
			continue
		}
		for distances, mask := h.s.Measure(hit.Query, h.part, hit.Block, hit.Sure), hit.Sure; mask != 0; mask &= mask - 1 {
			h.add(distances[bits.TrailingZeros64(mask)], 1)
		}
	}
}
