package hamming

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// match is a distance and an id, in that order of significance.
type match uint64

func (m match) distance() int { return int(m >> 32) }
func (m match) id() int       { return int(uint32(m)) }

// searcher is one goroutine's memory for a group of queries.
type searcher struct {
	index      *Index
	filter     scan.IDFilter
	k          int
	sorts      bool
	queries    []query
	buckets    [][]int32
	candidates []int32
	masks      [64]uint64
	own        [MaxBits / 64]uint64
}

type query struct {
	hash []uint64
	// number is the query's for the filter, and from the lowest id that it wants.
	number, from int
	// Once k have been found, the radius shrinks, and only matches below worst count.
	radius int
	worst  match
	found  []match
	scans  bool
}

func (ix *Index) borrow(filter scan.IDFilter, k int, sorts bool) *searcher {
	s, ok := ix.searchers.Get().(*searcher)
	if !ok {
		s = &searcher{index: ix}
	}
	s.filter, s.k, s.sorts = filter, min(k, ix.count), sorts
	return s
}

func (ix *Index) release(s *searcher) {
	s.filter = scan.IDFilter{}
	ix.searchers.Put(s)
}

// groupSize is the most queries that a searcher should take. Their matches fit 64 MB if each has most.
func groupSize(most int) int { return min(max((8<<20)/(most+1), 1), 32) }

// add puts a query in the next group.
func (s *searcher) add(hash []uint64, number, radius, from int) {
	s.queries = slices.Grow(s.queries, 1)[:len(s.queries)+1]
	q := &s.queries[len(s.queries)-1]
	*q = query{hash: hash, number: number, from: from, radius: min(radius, s.index.Bits()), worst: math.MaxUint64, found: q.found[:0]}
}

// run searches the group, which is valid until the next add. It gives up if the context ends.
func (s *searcher) run(ctx context.Context) []query {
	group, first := s.queries, s.index.count
	s.queries = s.queries[:0]
	for i := 0; i < len(group) && s.k > 0; i++ {
		q := &group[i]
		if q.scans = !s.lookUp(q); q.scans {
			q.found, q.worst, first = q.found[:0], math.MaxUint64, min(first, q.from)
		}
	}
	// The group goes through each stretch together, while that is in the cache.
	blocks := max(len(s.masks)/s.index.words, 4)
	for from := first &^ (kernel.BlockSize - 1); first < s.index.count && from < s.index.count && ctx.Err() == nil; from += blocks * kernel.BlockSize {
		for i := range group {
			if group[i].scans {
				s.scan(&group[i], from, s.masks[:min(blocks, tree.CeilDiv(s.index.count-from, kernel.BlockSize))])
			}
		}
	}
	for i := range group {
		if group[i].hash = nil; s.sorts {
			s.trim(&group[i])
		}
	}
	return group
}

func (s *searcher) scan(q *query, from int, masks []uint64) {
	ix, radius := s.index, q.radius
	if q.worst != math.MaxUint64 {
		radius-- // ids rise, so a tie would lose
	}
	kernel.CloseHashes(masks, q.hash, ix.columns[from:], ix.stride, radius)
	for block, mask := range masks {
		for ; mask != 0; mask &= mask - 1 {
			if id := from + block*kernel.BlockSize + bits.TrailingZeros64(mask); id >= q.from && id < ix.count {
				s.offer(q, id, distance(q.hash, ix.hash(id)))
			}
		}
	}
}

// offer takes a hash that is within the radius that the query began with.
func (s *searcher) offer(q *query, id, distance int) {
	m := match(distance)<<32 | match(id)
	if m > q.worst || s.filter.IsSet() && !s.filter.Allows(q.number, id) {
		return
	}
	// Sorting at each quarter of k keeps the cost of a match logarithmic.
	if q.found = append(q.found, m); s.k < s.index.count && (len(q.found) == s.k && q.worst == math.MaxUint64 || len(q.found) > s.k+s.k/4) {
		s.trim(q)
		q.worst = q.found[s.k-1]
		q.radius = q.worst.distance()
	}
}

func (s *searcher) trim(q *query) {
	slices.Sort(q.found)
	q.found = q.found[:min(s.k, len(q.found))]
}

func distance(a, b []uint64) (count int) {
	for w, word := range b[:len(a)] {
		count += bits.OnesCount64(a[w] ^ word)
	}
	return count
}
