// Package rank puts neighbors in order: nearest first, and equally near ones by id.
package rank

import (
	"math"
	"slices"

	"github.com/gosnn/gosnn/snn/internal/memory"
)

// Neighbor is a point and its distance from a query.
type Neighbor struct {
	ID       int
	Distance float64
}

// Before reports whether a comes before b.
func (a Neighbor) Before(b Neighbor) bool {
	return a.Distance < b.Distance || a.Distance == b.Distance && a.ID < b.ID
}

// Sorter is scratch memory for sorting.
type Sorter struct {
	ends   []int32
	copied []Neighbor
}

// short is the longest list for insertion sort.
const short = 16

// Sort puts neighbors in order. Comparison sorts mispredict half their branches, so it first deals
// the neighbors into as many buckets as there are of them, which leaves little to compare.
func (s *Sorter) Sort(neighbors []Neighbor) {
	if len(neighbors) <= short {
		insertionSort(neighbors)
		return
	}
	lo, hi := neighbors[0].Distance, neighbors[0].Distance
	for _, n := range neighbors {
		lo, hi = min(lo, n.Distance), max(hi, n.Distance)
	}
	scale := float64(len(neighbors)-1) / (hi - lo)
	if !(scale > 0 && scale <= math.MaxFloat64) {
		comparisonSort(neighbors)
		return
	}
	// Rounding is monotone, so a nearer neighbor is never in a later bucket.
	bucket := func(n Neighbor) int { return int((n.Distance - lo) * scale) }
	s.copied, s.ends = append(s.copied[:0], neighbors...), memory.Sized(s.ends, len(neighbors)+1)
	ends := s.ends
	clear(ends)
	for _, n := range neighbors {
		ends[bucket(n)+1]++
	}
	var fullest int32
	for i := 1; i < len(ends); i++ {
		fullest = max(fullest, ends[i])
		ends[i] += ends[i-1]
	}
	for _, n := range s.copied {
		at := &ends[bucket(n)]
		neighbors[*at] = n
		*at++
	}
	if fullest > short {
		var start int32
		for _, end := range ends {
			if end-start > short {
				comparisonSort(neighbors[start:end])
			}
			start = end
		}
	}
	insertionSort(neighbors)
}

func insertionSort(neighbors []Neighbor) {
	for i, n := range neighbors {
		for ; i > 0 && n.Before(neighbors[i-1]); i-- {
			neighbors[i] = neighbors[i-1]
		}
		neighbors[i] = n
	}
}

func comparisonSort(neighbors []Neighbor) {
	slices.SortFunc(neighbors, func(a, b Neighbor) int {
		switch {
		case a.Before(b):
			return -1
		case b.Before(a):
			return 1
		}
		return 0
	})
}
