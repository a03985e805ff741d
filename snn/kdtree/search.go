package kdtree

import (
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/rank"
)

// A search is one query and its buffers. Coordinates only propose candidates, and the query's own Distance decides.
type search struct {
	*store
	query Comparable
	row   []float64
	// limit is the greatest distance that is still wanted.
	limit float64
	// A search fills a keeper, or else hits: with the nearest k, or with all if k is 0.
	keeper Keeper
	k      int
	hits   []rank.Neighbor
	// byCoordinates puts off the records' own distances, which each wait for memory, until the hits are known.
	// runnerUp is then the least square that they have left out.
	byCoordinates bool
	runnerUp      float64

	ids       []int
	squares   []float64
	neighbors []snn.Neighbor
	sorter    rank.Sorter
}

var searches = sync.Pool{New: func() any { return new(search) }}

// newSearch returns nil if the store, which may be nil, cannot serve the query.
func (s *store) newSearch(q Comparable) *search {
	if s == nil || s.untrue.Load() {
		return nil
	}
	row := s.coordinates(q)
	if row == nil {
		return nil
	}
	r := searches.Get().(*search)
	r.store, r.query, r.row, r.hits = s, q, append(r.row[:0], row...), r.hits[:0]
	return r
}

func (s *search) release() {
	s.store, s.query, s.keeper, s.byCoordinates = nil, nil, nil, false
	searches.Put(s)
}

// square returns one between coordinates that covers every value within the limit.
func (s *search) square() float64 {
	if s.slack == 0 {
		return s.limit
	}
	return s.widened(s.limit)
}

// widened is beyond the own distance of every record of a square, and the square of every record of an own distance.
func (s *search) widened(square float64) float64 { return square*(1+2*s.slack) + 2*underflow }

// measure turns a hit's square into the record's own distance.
func (s *search) measure(hit *rank.Neighbor) {
	square := hit.Distance
	if hit.Distance = s.query.Distance(s.values[hit.ID]); !s.agrees(hit.Distance, square) {
		s.untrue.Store(true)
	}
}

// Visit implements buckets.Visitor.
func (s *search) Visit(id int, square float64) (limit float64, copies bool) {
	hit := rank.Neighbor{ID: id, Distance: square}
	if s.slack > 0 && !s.byCoordinates {
		s.measure(&hit)
	}
	switch count := len(s.hits); {
	case s.keeper != nil:
		s.keeper.Keep(ComparableDist{Comparable: s.values[id], Dist: hit.Distance})
		s.limit = s.keeper.Max().Dist
	case !(hit.Distance <= s.limit) || count == s.k && s.k > 0 && !hit.Before(rank.Worst(s.hits)):
		s.runnerUp = min(s.runnerUp, square)
		// A record's copy has its coordinates, but may have a lower distance of its own.
		return s.square(), s.slack > 0 && !s.byCoordinates && hit.Distance > 0
	case s.k == 0:
		s.hits = append(s.hits, hit)
	default:
		if count == s.k {
			s.runnerUp = min(s.runnerUp, s.limit)
		}
		rank.Insert(s.hits[:s.k], count, hit)
		if s.hits = s.hits[:min(count+1, s.k)]; len(s.hits) == s.k {
			s.limit = rank.Worst(s.hits).Distance
		}
	}
	return s.square(), true
}

// find sets hits to the k nearest values within a limit, or all if k is 0, nearest first and ties by id.
// It returns false if the records' declaration has proved untrue.
func (s *search) find(k int, limit float64) bool {
	s.k = min(k, len(s.values))
	s.hits = slices.Grow(s.hits, s.k)
	measured := limit >= 0 && s.slack > 0 && s.findByCoordinates(limit)
	if limit >= 0 && !measured {
		s.hits, s.limit = s.hits[:0], limit
		s.run()
	}
	if k == 0 || s.k > rank.MaxSorted || measured {
		s.sorter.Sort(s.hits)
	}
	return !s.untrue.Load()
}

// findByCoordinates gives up if a record's own distance could change which are the k nearest.
func (s *search) findByCoordinates(limit float64) bool {
	s.byCoordinates, s.limit, s.runnerUp = true, s.widened(limit), math.Inf(1)
	s.run()
	if s.byCoordinates = false; s.k > 0 && len(s.hits) == s.k && s.runnerUp <= s.widened(s.limit) {
		return false
	}
	for i := range s.hits {
		s.measure(&s.hits[i])
	}
	s.hits = slices.DeleteFunc(s.hits, func(hit rank.Neighbor) bool { return !(hit.Distance <= limit) })
	return true
}

func (s *search) run() {
	index, tree := s.engine(s.keeper != nil || s.k == 1)
	if index == nil {
		tree.Search(s.row, s.square(), s)
		return
	}
	// The index's errors are for coordinates that the store has refused already.
	if s.keeper == nil && s.k == 0 {
		s.ids, _ = index.Within(s.ids[:0], s.row, s.reach())
		s.visitIDs()
		return
	}
	// Each list of nearest points starts with the one before. One more than k shows whether rounding could matter.
	const forKeeper, growth = 16, 8
	count := s.k + 1
	if s.keeper != nil {
		count = forKeeper
	}
	for visited := 0; s.limit >= 0; visited, count = count, min(count, snn.MaxPoints/growth)*growth {
		s.neighbors, _ = index.Search(s.neighbors[:0], s.row, count, s.reach(), nil)
		s.ids = s.ids[:0]
		for _, n := range s.neighbors[min(visited, len(s.neighbors)):] {
			s.ids = append(s.ids, n.ID)
		}
		s.visitIDs()
		if len(s.neighbors) < count || !(s.neighbors[count-1].Distance <= s.reach()) {
			return
		}
	}
}

// visitIDs takes all squares before it looks at any, so that their waits for memory overlap.
func (s *search) visitIDs() {
	s.squares = slices.Grow(s.squares[:0], len(s.ids))[:len(s.ids)]
	for _, id := range s.ids {
		kernel.Prefetch(s.coords[id*s.dim:], s.dim, 1)
	}
	for i, id := range s.ids {
		s.squares[i] = square(s.row, s.coords[id*s.dim:])
	}
	limit := s.square()
	for i, id := range s.ids {
		if s.squares[i] <= limit {
			limit, _ = s.Visit(id, s.squares[i])
		}
	}
}

// reach is square as a radius for the index. Each of the two sums is within (dim+2)·2^-53 of the
// truth, and gonum's also loses up to 2^-1075 a term to underflow.
func (s *search) reach() float64 {
	return math.Sqrt(s.square())*(1+float64(s.dim+4)*0x1p-52) + 0x1p-520
}

// fill does the work of NearestSet, or leaves the keeper as it was and returns false. What gonum's own keepers
// would end up with is known, so a fresh one gets its result without any heap operation.
func (s *search) fill(keeper Keeper) bool {
	switch k := keeper.(type) {
	case *DistKeeper:
		if isFresh(k.Heap) {
			return s.find(0, k.Heap[0].Dist) && s.replace(&k.Heap)
		}
	case *NKeeper:
		if isFresh(k.Heap) {
			return s.find(cap(k.Heap), k.Heap[0].Dist) && s.replace(&k.Heap)
		}
	}
	// As in gonum, a keeper is offered a value before it is asked for its limit.
	s.keeper, s.limit = keeper, math.Inf(1)
	s.run()
	hasSentinel := keeper.Len() > 0 && keeper.Max().Comparable == nil
	if sort.Sort(sort.Reverse(keeper)); hasSentinel {
		keeper.Pop() // now the last
	}
	return true
}

// isFresh reports whether h holds its sentinel and nothing else.
func isFresh(h Heap) bool { return len(h) == 1 && h[0].Comparable == nil }

// replace makes the hits the contents of h.
func (s *search) replace(h *Heap) bool {
	*h = slices.Grow((*h)[:0], len(s.hits))[:len(s.hits)]
	for i, hit := range s.hits {
		(*h)[i] = ComparableDist{Comparable: s.values[hit.ID], Dist: hit.Distance}
	}
	return true
}
