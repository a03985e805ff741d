package query

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/rank"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// nearest is a radius search whose radius is the kth distance so far.
type nearest struct {
	plan   scan.Plan
	found  []rank.Neighbor // room for k for each query
	lists  [][]rank.Neighbor
	states []nearestState
	homes  homeFirst
	sorter rank.Sorter
}

type nearestState struct {
	count int
	// limit is the radius that the query began with.
	limit float64
	// The query has put off the parts before part first, of which part closest is the closest, by gap.
	first, closest int
	gap            float64
}

// Nearest returns up to k ≥ 1 nearest points within each query's radius, nearest first. The result is
// valid until the scanner's next query.
func Nearest[T kernel.Float](s *scan.Scanner[T], k int) [][]rank.Neighbor {
	n := memory.Cached[nearest](&s.Cache)
	n.plan.Ranker, n.plan.K = n, k
	n.found, n.states = memory.Sized(n.found, k*s.Len()), memory.Sized(n.states, s.Len())
	for i := range n.states {
		n.states[i] = nearestState{limit: s.Radius(i)}
	}
	if len(s.Parts) == 1 {
		s.Enter(s.Parts[0])
		scanNearest(n, s, s.Parts[0])
	} else {
		scanNearPartsFirst(n, s)
	}
	n.lists = memory.Sized(n.lists, s.Len())
	for i := range n.lists {
		if n.lists[i] = n.found[i*k:][:n.states[i].count]; k > rank.MaxSorted {
			n.sorter.Sort(n.lists[i])
		}
	}
	return n.lists
}

// NearestOfTile is a quicker Nearest for a tile of infinite radius and one part. It picks up to k points within
// limit from each query's size nearest. It hands take the results that this settles, and marks the other queries.
func NearestOfTile[T kernel.Float](s *scan.Scanner[T], k, size int, limit float64, take func(query int, found []rank.Neighbor)) (left uint64) {
	left = tree.EveryPoint >> (tree.BlockSize - s.Len())
	n, filters := memory.Cached[nearest](&s.Cache), s.Filter.IsSet()
	n.found = memory.Sized(n.found, k)
	s.Enter(s.Parts[0])
	s.Shortlist(size, func(query int, ids []int64, distances []float64) {
		count, pastLimit := 0, false
		for i, id := range ids {
			switch {
			case distances[i] > limit:
				pastLimit = true
			case count == k && distances[i] > n.found[k-1].Distance:
			case !filters || s.Filter.Allows(s.Number(query), int(id)):
				rank.Insert(n.found, count, rank.Neighbor{ID: int(id), Distance: distances[i]})
				count = min(count+1, k)
			}
		}
		if count == k || pastLimit {
			take(query, n.found[:count])
			left &^= 1 << query
		}
	})
	return left
}

// scanNearPartsFirst has a query put off the parts that it is outside of, until one has given it a radius.
func scanNearPartsFirst[T kernel.Float](n *nearest, s *scan.Scanner[T]) {
	putOff := 0
	for number, p := range s.Parts {
		s.Enter(p)
		for i := range n.states {
			state, gap := &n.states[i], s.Gap(i)
			waits := state.first == number && (gap > 0 || p.Len() < n.plan.K)
			if s.Skip(int32(i), waits); waits {
				if gap += float64(kernel.Bit(p.Len() < n.plan.K)) * math.MaxFloat64; number == 0 || gap < state.gap {
					state.closest, state.gap = number, gap
				}
				state.first, putOff = number+1, number+1
			}
		}
		scanNearest(n, s, p)
	}
	for _, closest := range []bool{true, false} {
		for number, p := range s.Parts[:putOff] {
			needed := false
			for i, state := range n.states {
				needs := number < state.first && (number == state.closest) == closest
				s.Skip(int32(i), !needs)
				needed = needed || needs
			}
			if needed {
				s.Enter(p)
				scanNearest(n, s, p)
			}
		}
	}
}

func scanNearest[T kernel.Float](n *nearest, s *scan.Scanner[T], p *part.Part[T]) {
	if p.Index == nil || p.Index.NearestFirst {
		s.Scan(&n.plan)
		return
	}
	h := &n.homes
	h.blocks, h.seeded = memory.Sized(h.blocks, s.Len()), memory.Sized(h.seeded, s.Len())
	s.Homes(h.blocks)
	for i, home := range h.blocks {
		limit := int32(tree.FanOut + 2*n.plan.K/tree.BlockSize)
		for h.seeded[i] = 0; !s.Skipped(int32(i)) && n.states[i].count < n.plan.K && h.seeded[i] < limit; h.seeded[i]++ {
			if block := int(home ^ h.seeded[i]); block < p.Blocks() {
				s.ScanBlock(&n.plan, int32(i), block)
			}
		}
	}
	n.plan.Pruner = h
	for _, h.atHome = range []bool{true, false} {
		s.Scan(&n.plan)
	}
	n.plan.Pruner = nil
}

// homeFirst steers a filter that goes by position. Each query measures blocks around its home until it
// has a radius, then scans its home frame for a better one, and only then the rest.
type homeFirst struct {
	// Measured already are the blocks b with b xor home < seeded.
	blocks, seeded []int32
	atHome         bool
}

func (h *homeFirst) Keep(query int32, node tree.Node, children uint16) uint16 {
	home := int(h.blocks[query])
	switch isHome := tree.Over(home, node.Level) == node; {
	case h.atHome && !isHome, !h.atHome && isHome && node.Level == 1:
		return 0
	case node.Level > 1 && h.atHome:
		return children & (1 << (tree.Over(home, node.Level-1).Index % tree.FanOut))
	case node.Level > 1:
		return children
	}
	for rest := children; rest != 0 && node.Index^home/tree.FanOut <= int(h.seeded[query])/tree.FanOut; rest &= rest - 1 {
		child := bits.TrailingZeros16(rest)
		children &^= uint16(kernel.Bit(node.Child(child).Index^home < int(h.seeded[query]))) << child
	}
	return children
}

func (n *nearest) Offer(query int32, distances *metric.Distances, ids []int64, mask uint64) (radius float64, lastID int64) {
	k, count := n.plan.K, n.states[query].count
	best, worst := n.found[int(query)*k:][:k], rank.Neighbor{ID: math.MaxInt, Distance: n.states[query].limit}
	if count == k {
		worst = rank.Worst(best)
	}
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		if distances[i] > worst.Distance {
			continue
		}
		rank.Insert(best, count, rank.Neighbor{ID: int(ids[i]), Distance: distances[i]})
		if count = min(count+1, k); count == k {
			worst = rank.Worst(best)
		}
	}
	n.states[query].count = count
	return worst.Distance, int64(worst.ID)
}
