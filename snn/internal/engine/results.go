package engine

import (
	"math/bits"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/rank"
)

// Neighbor is a point and its distance from a query.
type Neighbor = rank.Neighbor

// Reported converts between the engine's distances and radii and the user's, in either direction.
func Reported(space *metric.Space, distance float64) float64 {
	if space.Kind == metric.InnerProduct {
		return 0 - distance
	}
	return distance
}

// Count returns the number of points in matches.
func Count(matches []Match) int {
	count := 0
	for _, m := range matches {
		count += bits.OnesCount64(m.Mask)
	}
	return count
}

// FillIDs sets dst, whose length is the matches' Count, to their ids.
func FillIDs[T asm.Float](dst []int, parts []*Part[T], matches []Match) {
	at := 0
	for _, m := range matches {
		at += asm.Compress(dst[at:], parts[m.Part].IDs[int(m.Block)*BlockSize:], m.Mask)
	}
}

// Measure returns the matches of one of the group's queries with their distances, nearest first
// if sorted is set. The result is valid until the next call.
func (s *Searcher[T]) Measure(query int, parts []*Part[T], matches []Match, sorted bool) []Neighbor {
	neighbors := s.neighbors[:0]
	for i, m := range matches {
		if i+1 < len(matches) {
			next := matches[i+1]
			asm.Prefetch(s.blockRows(parts[next.Part], next.Block), s.Dim, next.Mask)
		}
		part := parts[m.Part]
		s.Distances(&s.distances, &s.probes[query].Query, s.blockRows(part, m.Block), m.Mask)
		ids := part.IDs[int(m.Block)*BlockSize:]
		for mask := m.Mask; mask != 0; mask &= mask - 1 {
			j := bits.TrailingZeros64(mask)
			neighbors = append(neighbors, Neighbor{ID: int(ids[j]), Distance: s.distances[j]})
		}
	}
	if sorted {
		s.sorter.Sort(neighbors)
	}
	s.neighbors = neighbors
	return neighbors
}
