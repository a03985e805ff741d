// Package query has the kinds of query. Each is one file, with its own state and a scan.Plan.
// They all work on the group that has been set in a scanner.
package query

import (
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/rank"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Match is a set of neighbors of a query, within one block of a part.
type Match = kernel.Match

// collector turns hits into matches.
type collector struct {
	plan    scan.Plan
	matches []Match
	size    int // of the matches
	part    uint16
}

func newCollector[T kernel.Float](s *scan.Scanner[T]) *collector {
	c := memory.Cached[collector](&s.Cache)
	c.plan.Taker, c.matches, c.size = c, c.matches[:0], 0
	return c
}

func (c *collector) Take(hits []kernel.Hit) {
	matches, count, size := slices.Grow(c.matches, len(hits)), len(c.matches), c.size
	for matches = matches[:count+len(hits)]; len(hits) > 0; hits = hits[1:] {
		hit := &hits[0]
		matches[count] = Match{Mask: hit.Sure, Block: hit.Block, Part: c.part, Query: uint16(hit.Query)}
		count, size = count+int(kernel.Bit(hit.Sure != 0)), size+bits.OnesCount64(hit.Sure)
	}
	c.matches, c.size = matches[:count], size
}

// Within returns the queries' neighbors. They are valid until the scanner's next query.
func Within[T kernel.Float](s *scan.Scanner[T]) []Match { return collect(s).matches }

// AppendIDs appends to dst the ids of the neighbors of a scanner's one query.
func AppendIDs[T kernel.Float](dst []int, s *scan.Scanner[T]) []int {
	c, at := collect(s), len(dst)
	dst = slices.Grow(dst, c.size)[:at+c.size]
	FillIDs(dst[at:], s.Parts, c.matches)
	return dst
}

func collect[T kernel.Float](s *scan.Scanner[T]) *collector {
	c := newCollector(s)
	for number, p := range s.Parts {
		c.part = uint16(number)
		s.Enter(p)
		s.Scan(&c.plan)
	}
	return c
}

// Size returns the number of points in matches.
func Size(matches []Match) int {
	count := 0
	for _, m := range matches {
		count += bits.OnesCount64(m.Mask)
	}
	return count
}

// FillIDs sets dst, whose length is the matches' Size, to their ids. They are in order of part.
func FillIDs[T kernel.Float](dst []int, parts []*part.Part[T], matches []Match) {
	for len(matches) > 0 {
		number, run := matches[0].Part, len(matches)
		for matches[run-1].Part != number {
			run--
		}
		dst, matches = dst[kernel.Compress(dst, parts[number].IDs, matches[:run]):], matches[run:]
	}
}

type measured struct {
	neighbors []rank.Neighbor
	sorter    rank.Sorter
}

// Measure returns the matches of one query with their distances, nearest first if sorted is set.
// The result is valid until the next call.
func Measure[T kernel.Float](s *scan.Scanner[T], query int, matches []Match, sorted bool) []rank.Neighbor {
	state := memory.Cached[measured](&s.Cache)
	neighbors := state.neighbors[:0]
	for i, m := range matches {
		if i+1 < len(matches) {
			next := matches[i+1]
			s.Prefetch(s.Parts[next.Part], next.Block, next.Mask)
		}
		p := s.Parts[m.Part]
		distances, ids := s.Measure(int32(query), p, m.Block, m.Mask), p.IDs[int(m.Block)*tree.BlockSize:]
		for mask := m.Mask; mask != 0; mask &= mask - 1 {
			j := bits.TrailingZeros64(mask)
			neighbors = append(neighbors, rank.Neighbor{ID: int(ids[j]), Distance: distances[j]})
		}
	}
	if sorted {
		state.sorter.Sort(neighbors)
	}
	state.neighbors = neighbors
	return neighbors
}
