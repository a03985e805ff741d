package engine

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// nearest finds k nearest neighbors as a radius search whose radius is the kth distance so far.
// It starts from the blocks around each query's home, which make that radius small at once.
type nearest[T asm.Float] struct {
	s       *Searcher[T]
	k       int
	found   []Neighbor // k for each query
	states  []nearestState
	atHome  bool // this scan is of the home frames only
	twoPass bool
}

type nearestState struct {
	count int
	// Already measured are the blocks b with b xor home < seeded, and homePoints of the home block.
	home, seeded int
	homePoints   uint64
}

// FindNearest finds the group's k nearest points, for Nearest to return. There must be at least k ≥ 1.
func (s *Searcher[T]) FindNearest(parts []*Part[T], k int) {
	n := &s.nearest
	n.s, n.k = s, k
	n.found, n.states = memory.Sized(n.found, k*len(s.probes)), memory.Sized(n.states, len(s.probes))
	clear(n.states)
	for i := range s.probes {
		s.probes[i].radius = math.Inf(1)
	}
	for number := range parts {
		s.Enter(parts, number)
		for i, home := range s.Homes() {
			n.seed(i, int(home))
		}
		// In many dimensions one block gives a poor radius, and the home frame a much better one.
		n.twoPass = s.Width() > asm.BallDims && s.part.Levels() > 1
		if n.twoPass {
			n.atHome = true
			s.Scan(n, n)
		}
		n.atHome = false
		s.Scan(n, n)
	}
}

// Nearest returns a query's result from FindNearest, nearest first. Call it once for each query.
func (s *Searcher[T]) Nearest(query int) []Neighbor {
	n := &s.nearest
	found := n.found[query*n.k:][:n.states[query].count]
	if n.k > sortedUpTo {
		s.sorter.Sort(found)
	}
	return found
}

// seed measures points near home until the query has k candidates, or the part has no more.
func (n *nearest[T]) seed(query, home int) {
	state, blocks := &n.states[query], n.s.part.Blocks()
	state.home, state.seeded, state.homePoints = home, 0, 0
	if n.s.index != nil && state.count == 0 && n.k <= BlockSize/2 {
		if f, ok := n.s.index.filter.(*direct[T]); ok {
			// These loads would otherwise each wait for the one before.
			rows := n.s.blockRows(n.s.part, int32(home))
			asm.Prefetch(rows, min(len(rows), BlockSize*n.s.Dim), 1)
			asm.Prefetch(n.s.part.IDs[home*BlockSize:], BlockSize, 1)
			if state.homePoints = f.closest(n.s, query, home, n.k); state.homePoints != 0 {
				n.offer(query, int32(home), state.homePoints)
			}
		}
	}
	for ; state.count < n.k && state.seeded < 2*blocks && !n.s.stopped(); state.seeded++ {
		if block := state.home ^ state.seeded; block < blocks {
			n.offer(query, int32(block), n.s.part.Alive(block))
		}
	}
}

// Keep implements Pruner.
func (n *nearest[T]) Keep(query int32, level, node int, children uint16) uint16 {
	state := &n.states[query]
	homeChild := state.home >> (LevelBits * level)
	switch isHome := homeChild/FanOut == node; {
	case n.atHome && !isHome, n.twoPass && !n.atHome && isHome && level == 0:
		return 0
	case n.atHome && level > 0:
		return children & (1 << (homeChild % FanOut))
	case level > 0 || state.seeded == 0:
		return children
	}
	for rest := children; rest != 0; rest &= rest - 1 {
		child := bits.TrailingZeros16(rest)
		children &^= uint16(bit((node*FanOut+child)^state.home < state.seeded)) << child
	}
	return children
}

// Take implements Taker.
func (n *nearest[T]) Take(hits []asm.Hit) {
	s, shrank := n.s, false
	sifts := s.index != nil && s.index.codes != nil
	for i := 0; i < len(hits) && !sifts && len(s.probes) == 1; i++ {
		asm.Prefetch(s.blockRows(s.part, hits[i].Block), s.Dim, hits[i].Maybe)
		asm.Prefetch(s.part.IDs[int(hits[i].Block)*BlockSize:], 1, hits[i].Maybe)
	}
	for i := range hits {
		hit := &hits[i]
		hit.Maybe &= s.part.Alive(int(hit.Block))
		if state := &n.states[hit.Query]; int(hit.Block) == state.home {
			hit.Maybe &^= state.homePoints
		}
		if sifts {
			hit.Sure = 0 // it was sure at an earlier radius
			s.sift(hit)
		}
		if hit.Maybe != 0 && n.offer(int(hit.Query), hit.Block, hit.Maybe) {
			shrank = true
		}
		if shrank && (sifts || i+1 == len(hits) || hits[i+1].Query != hit.Query) {
			s.aim(&s.probes[hit.Query])
			shrank = false
		}
	}
}

// offer measures points and keeps the nearest. It reports whether the query's radius shrank.
func (n *nearest[T]) offer(query int, block int32, mask uint64) bool {
	s, state := n.s, &n.states[query]
	p, ids, found := &s.probes[query], s.part.IDs[int(block)*BlockSize:], n.found[query*n.k:][:n.k]
	s.Distances(&s.distances, &p.Query, s.blockRows(s.part, block), mask)
	before := p.radius
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		if s.distances[i] > p.radius {
			continue
		}
		candidate := Neighbor{ID: int(ids[i]), Distance: s.distances[i]}
		var worst Neighbor
		if n.k <= sortedUpTo {
			worst = insertSorted(found, state.count, candidate)
		} else {
			worst = insertHeap(found, state.count, candidate)
		}
		if state.count = min(state.count+1, n.k); state.count == n.k {
			p.radius = worst.Distance
		}
	}
	return p.radius < before
}

// sortedUpTo is the largest k for which a sorted list beats a heap.
const sortedUpTo = 48

// insertSorted adds to the count entries of best, dropping the worst if it is full, and returns its last slot.
func insertSorted(best []Neighbor, count int, candidate Neighbor) Neighbor {
	at := min(count, len(best)-1)
	if count < len(best) || candidate.Before(best[at]) {
		for ; at > 0 && candidate.Before(best[at-1]); at-- {
			best[at] = best[at-1]
		}
		best[at] = candidate
	}
	return best[len(best)-1]
}

// insertHeap is insertSorted for a heap with the worst entry first, and returns that.
func insertHeap(heap []Neighbor, count int, candidate Neighbor) Neighbor {
	at := count
	switch {
	case count < len(heap):
		for ; at > 0 && heap[(at-1)/2].Before(candidate); at = (at - 1) / 2 {
			heap[at] = heap[(at-1)/2]
		}
	case candidate.Before(heap[0]):
		for at = 0; 2*at+1 < len(heap); {
			child := 2*at + 1
			if child+1 < len(heap) && heap[child].Before(heap[child+1]) {
				child++
			}
			if !candidate.Before(heap[child]) {
				break
			}
			heap[at], at = heap[child], child
		}
	default:
		return heap[0]
	}
	heap[at] = candidate
	return heap[0]
}
