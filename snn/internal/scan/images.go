package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/lattice"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// In a skewed cell the filters see open axes. A query near a side of the brick is searched again from
// each of its images that could reach the brick, and no point may be met twice.

// images is the state of a query that goes by itself. It remembers the points that it has met.
type images struct {
	// repeats says that the query may be searched from several images, and idle that it has no image in this round.
	repeats, idle bool
	place         lattice.Vector
	shifts        []lattice.Vector
	// The first earlier of met are from the rounds before this one, and in order of block.
	met     []meeting
	earlier int
}

type meeting struct {
	block int32
	mask  uint64
}

// scanImages scans in rounds: every query from where it is, then from its first other image, and so on.
func (s *Scanner[T]) scanImages(node tree.Node) {
	ranks, rounds := s.plan.Ranker != nil, 0
	for i := range s.queries {
		q := &s.queries[i]
		q.repeats, q.met, q.earlier = ranks || s.findShifts(q) > 0, q.met[:0], 0
	}
	s.scanQueries(node)
	for i := range s.queries {
		q := &s.queries[i]
		if ranks { // only now is there a radius
			s.findShifts(q)
		}
		rounds = max(rounds, len(q.shifts))
	}
	for round := range rounds {
		for i := range s.queries {
			q := &s.queries[i]
			if q.idle = round >= len(q.shifts); !q.idle {
				slices.SortFunc(q.met, func(a, b meeting) int { return cmp.Compare(a.block, b.block) })
				q.earlier = len(q.met)
				s.move(i, &q.shifts[round])
			}
		}
		s.scanQueries(node)
	}
	for i := range s.queries {
		q := &s.queries[i]
		if q.repeats, q.idle, q.earlier = false, false, 0; len(q.shifts) > 0 {
			s.move(i, new(lattice.Vector))
		}
	}
}

// findShifts sets a query's other images for its present radius, and returns their number.
func (s *Scanner[T]) findShifts(q *query[T]) int {
	copy(q.place[:], q.Embedded)
	if q.shifts = q.shifts[:0]; !q.skipped {
		q.shifts = s.appendShifts(q.shifts, q, q.radius)
	}
	return len(q.shifts)
}

func (s *Scanner[T]) appendShifts(dst []lattice.Vector, q *query[T], radius float64) []lattice.Vector {
	var place lattice.Vector
	copy(place[:], q.Embedded)
	if outer, _ := s.meter.Radii(&q.Query, radius, s.index.Survey); outer <= math.MaxFloat64 {
		return s.Space.Lattice.AppendShifts(dst, &place, &place, outer)
	}
	return dst // an infinite ball takes in every point from anywhere
}

func (s *Scanner[T]) move(query int, shift *lattice.Vector) {
	q := &s.queries[query]
	for j := range q.Embedded {
		q.Embedded[j] = q.place[j] + shift[j]
	}
	s.normalize(query)
	s.unload()
}

// noteMet records the points of a hit, which are about to be settled by the distance to their nearest image.
func (q *images) noteMet(hit *kernel.Hit) {
	if q.repeats && hit.Maybe != 0 {
		q.met = append(q.met, meeting{hit.Block, hit.Maybe})
	}
}

func (q *images) dropMet(hit *kernel.Hit) {
	met := q.met[:q.earlier]
	at, _ := slices.BinarySearchFunc(met, hit.Block, func(m meeting, block int32) int { return cmp.Compare(m.block, block) })
	for ; at < len(met) && met[at].block == hit.Block; at++ {
		hit.Maybe &^= met[at].mask
	}
}

// findTileShifts sets a tile's other images. It returns false if its queries must go one by one.
//
// A tile remembers nothing, so no point may be a hit from two images. Its hits are within the radius and a
// few roundings of float32, of coordinates that are at most twice the lattice's size. slack is far more
// than those, and than the rounding of the tile's box.
func (s *Scanner[T]) findTileShifts(outer float64) bool {
	t, l, index := &s.together, s.Space.Lattice, s.index
	if outer > math.MaxFloat64 {
		return true
	}
	var lo, hi lattice.Vector
	for j := range l.Dim {
		least, most := t.tile.Box(j)
		lo[j], hi[j] = index.Embedding(j, least), index.Embedding(j, most)
	}
	slack := 0x1p-16*l.Size + 4*index.Underflow/index.Scale
	if t.shifts = l.AppendShifts(t.shifts, &lo, &hi, outer+slack); len(t.shifts) == 0 {
		return true
	}
	// A moved tile is as precise as the lattice is small. Runs of copies are met wherever its box touches them.
	const mostSize = 0x1p20
	size := index.Length(l.Size)
	return 2*(outer+slack) < l.Thinnest && !index.Ties.HasCopies && size <= max(64, min(index.Length(outer)*0x1p14, mostSize))
}

// HasImages reports whether the group is a tile that must also be searched from other images.
func (s *Scanner[T]) HasImages() bool { return s.Tiled() && len(s.together.shifts) > 0 }

// ScanOtherImages is Scan of a tile, but not from where it is.
func (s *Scanner[T]) ScanOtherImages(plan *Plan) {
	s.follow(plan)
	s.eachOtherImage(func() { s.together.tile.Search(s.part.Root()) })
	s.sink.Flush()
}

// eachOtherImage calls visit with the tile at each of its other images, and then puts it back.
func (s *Scanner[T]) eachOtherImage(visit func()) {
	t := &s.together
	if len(t.shifts) == 0 {
		return
	}
	for _, shift := range t.shifts {
		for j, x := range shift {
			t.shift[j] = s.index.Length(x)
		}
		t.queries.Shift = t.shift[:s.Space.Dim]
		t.tile = s.index.Joiner.LoadTile(&s.Cache, &t.queries, &s.sink)
		visit()
	}
	t.queries.Shift = nil
	t.tile = s.index.Joiner.LoadTile(&s.Cache, &t.queries, &s.sink)
}
