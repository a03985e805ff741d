package kdtree

import (
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/rank"
)

// A search is one query and its buffers. The index only proposes candidates:
// gonum's squared distance, which rounds differently, decides among them.
// Its methods fail, before touching a keeper, if the index refuses the query.
type search struct {
	points    *pointSet
	query     Point
	ids       []int
	neighbors []snn.Neighbor
	hits      []rank.Neighbor // with squared distances
	sorter    rank.Sorter
}

var searches = sync.Pool{New: func() any { return new(search) }}

func (s *pointSet) newSearch(q Point) *search {
	r := searches.Get().(*search)
	r.points, r.query = s, q
	return r
}

func (s *search) release() {
	s.points, s.query = nil, nil
	searches.Put(s)
}

// dist returns gonum's squared distance from the query to a point.
func (s *search) dist(id int) float64 {
	dim := s.points.dim
	return s.query.Distance(Point(s.points.coords[id*dim:][:dim]))
}

// reach returns a radius that covers every point whose squared distance, by
// gonum, is at most limit. Each of the two sums is within (dim+2)·2^-53 of the
// truth, and gonum's also loses up to 2^-1075 a term to underflow.
func (s *search) reach(limit float64) float64 {
	return math.Sqrt(limit)*(1+float64(s.points.dim+4)*0x1p-52) + 0x1p-520
}

// within sets hits to the points with a squared distance of at most limit, nearest first.
func (s *search) within(limit float64) (err error) {
	s.hits = s.hits[:0]
	if !(limit >= 0) {
		return nil
	}
	s.ids, err = s.points.index.Within(s.ids[:0], s.query, s.reach(limit))
	s.measure(limit)
	return err
}

// nearest is within for the first k points only.
func (s *search) nearest(k int, limit float64) (err error) {
	// One more shows whether rounding could change which are the first k.
	if s.neighbors, err = s.points.index.Nearest(s.neighbors[:0], s.query, k+1); err != nil {
		return err
	}
	s.ids = s.ids[:0]
	for _, n := range s.neighbors[:min(k, len(s.neighbors))] {
		s.ids = append(s.ids, n.ID)
	}
	s.measure(limit)
	if len(s.hits) == k {
		limit = s.hits[k-1].Distance
	}
	if len(s.neighbors) > k && s.neighbors[k].Distance <= s.reach(limit) {
		err = s.within(limit)
		s.hits = s.hits[:min(k, len(s.hits))]
	}
	return err
}

// measure sets hits to those of ids that are within limit, nearest first, ties by id.
func (s *search) measure(limit float64) {
	s.hits = s.hits[:0]
	for _, id := range s.ids {
		if d := s.dist(id); d <= limit {
			s.hits = append(s.hits, rank.Neighbor{ID: id, Distance: d})
		}
	}
	s.sorter.Sort(s.hits)
}

// fill does the work of NearestSet. What gonum's own keepers would end up with
// is known, so a fresh one gets its result without any heap operation.
func (s *search) fill(keeper Keeper) error {
	switch k := keeper.(type) {
	case *DistKeeper:
		if isFresh(k.Heap) {
			return s.store(&k.Heap, s.within(k.Heap[0].Dist))
		}
	case *NKeeper:
		if isFresh(k.Heap) {
			return s.store(&k.Heap, s.nearest(cap(k.Heap), k.Heap[0].Dist))
		}
	}
	return s.offer(keeper)
}

// isFresh reports whether h holds its sentinel and nothing else.
func isFresh(h Heap) bool { return len(h) == 1 && h[0].Comparable == nil }

// store replaces the contents of h with the hits, unless finding them failed.
func (s *search) store(h *Heap, err error) error {
	if err != nil {
		return err
	}
	kept := slices.Grow((*h)[:0], len(s.hits))[:len(s.hits)]
	for i, hit := range s.hits {
		kept[i] = ComparableDist{Comparable: s.points.values[hit.ID], Dist: hit.Distance}
	}
	*h = kept
	return nil
}

// offer serves any keeper: it hands over ever farther points, each once, until
// they pass the keeper's limit. A longer list of nearest points starts with the shorter one.
func (s *search) offer(k Keeper) (err error) {
	const firstRound, growth = 16, 4
	for offered, count := 0, firstRound; ; offered, count = count, growth*count {
		if s.neighbors, err = s.points.index.Nearest(s.neighbors[:0], s.query, count); err != nil {
			return err
		}
		for _, n := range s.neighbors[offered:] {
			k.Keep(ComparableDist{Comparable: s.points.values[n.ID], Dist: s.dist(n.ID)})
		}
		if len(s.neighbors) < count || !(s.neighbors[count-1].Distance <= s.reach(k.Max().Dist)) {
			break
		}
	}
	hasSentinel := k.Len() > 0 && k.Max().Comparable == nil
	sort.Sort(sort.Reverse(k))
	if hasSentinel {
		k.Pop() // now the last
	}
	return nil
}
