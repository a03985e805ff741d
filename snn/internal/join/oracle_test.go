package join

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/rank"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// oracle compares every kind of search with the defining function.
type oracle[T kernel.Float] struct {
	*testing.T
	s       *scan.Scanner[T]
	meter   metric.Meter[T]
	points  []T
	removed []bool
	// lists counts the queries that a tile's lists answered.
	lists int
}

func newOracle[T kernel.Float](t *testing.T, space *metric.Space, slab bool, points []T) *oracle[T] {
	o := &oracle[T]{T: t, s: scan.New[T](space), meter: metric.NewMeter[T](space), points: points, removed: make([]bool, len(points)/space.Dim)}
	o.s.Parts, o.s.Points = part.Build(part.Config{Space: space, Slab: slab, Workers: 3}, part.Source[T]{Rows: points}), len(o.removed)
	return o
}

// remove takes out each part's first block, and a quarter of its other points.
func (o *oracle[T]) remove(rng *rand.Rand) {
	for i, p := range o.s.Parts {
		var positions []int
		for position, id := range p.IDs {
			if position < min(tree.BlockSize, len(p.IDs)/2) || rng.IntN(4) == 0 {
				positions, o.removed[id] = append(positions, position), true
			}
		}
		o.s.Parts[i], o.s.Points = p.Without(positions), o.s.Points-len(positions)
	}
}

// measure returns the live points with their distances, by id.
func (o *oracle[T]) measure(row []T) []rank.Neighbor {
	space, all := o.s.Space, make([]rank.Neighbor, 0, len(o.removed))
	q := &metric.Query[T]{Row: row, Embedded: make([]float64, space.Width())}
	o.meter.Prepare(q)
	var distances metric.Distances
	for id, removed := range o.removed {
		if id%tree.BlockSize == 0 {
			o.meter.Measure(&distances, q, o.points[id*space.Dim:], tree.Shape{Points: len(o.removed)}.Existing(id/tree.BlockSize))
		}
		if !removed {
			all = append(all, rank.Neighbor{ID: id, Distance: distances[id%tree.BlockSize]})
		}
	}
	return all
}

func nearestFirst(all []rank.Neighbor) []rank.Neighbor {
	sorted := slices.Clone(all)
	slices.SortFunc(sorted, func(a, b rank.Neighbor) int { return cmp.Or(cmp.Compare(a.Distance, b.Distance), a.ID-b.ID) })
	return sorted
}

// onOrShort returns a distance, or if short is set the radius just below it.
func (o *oracle[T]) onOrShort(r float64, short bool) float64 {
	if short && (r > 0 || o.s.Space.Similarity) {
		return math.Nextafter(r, math.Inf(-1))
	}
	return r
}

// join runs the scanner's group. truth has each query's distances, and omitted may be nil.
func (o *oracle[T]) join(kind string, spec Spec, truth [][]rank.Neighbor, radius func(q int) float64, omitted func(q, id int) bool) {
	calls, times, sizes := 0, make([]uint8, len(o.removed)), make([]int, len(truth))
	check := func(q int, ids []int) {
		calls++
		clear(times)
		for _, id := range ids {
			times[id]++
		}
		r, size := radius(q), 0
		for _, n := range truth[q] {
			want := n.Distance <= r && (omitted == nil || !omitted(q, n.ID))
			if size += int(kernel.Bit(want)); times[n.ID] != uint8(kernel.Bit(want)) {
				o.Fatalf("%T, %s, query %d, radius %v: point %d at %v was found %d times", T(0), kind, q, r, n.ID, n.Distance, times[n.ID])
			}
		}
		if sizes[q] = size; size != len(ids) {
			o.Fatalf("%T, %s, query %d: found removed points", T(0), kind, q)
		}
	}
	take := func(q int, f Found) {
		ids := make([]int, f.Len())
		if FillIDs(ids, o.s.Parts, f); spec.IDs {
			for i, id := range f.List {
				ids[i] = int(id)
			}
		}
		check(q, ids)
	}
	spec.TakeMatches = func(q int, matches []query.Match) { take(q, Found{Matches: matches}) }
	spec.TakeList = func(q int, list []int32) {
		o.lists++
		take(q, Found{List: list})
	}
	if Run(o.s, &spec); calls != len(truth) {
		o.Fatalf("%s: %d answers to %d queries", kind, calls, len(truth))
	}
	if omitted != nil {
		return
	}
	// A count never goes by lists.
	if counts := query.Count(o.s); !slices.Equal(counts, sizes) {
		o.Fatalf("%T, %s, first radius %v: counted %v, want %v", T(0), kind, radius(0), counts, sizes)
	}
}

// checkQueries asks in a group, singly and as a tile, with radii on the points of some ranks.
func (o *oracle[T]) checkQueries(queries [][]T, ranks []int) {
	s, truth, sorted := o.s, make([][]rank.Neighbor, len(queries)), make([][]rank.Neighbor, len(queries))
	for i, q := range queries {
		truth[i] = o.measure(q)
		sorted[i] = nearestFirst(truth[i])
	}
	set := func(from, to int, radius func(int) float64) {
		s.Begin(to - from)
		for i, q := range queries[from:to] {
			s.Set(i, q, radius(i))
		}
	}
	for _, place := range ranks {
		place = min(place, s.Points-1)
		for variant, factor := range []float64{1, 1, 0.5, 4} {
			radius := func(i int) float64 { return o.onOrShort(sorted[i][place].Distance, variant == 1) * factor }
			set(0, len(queries), radius)
			o.join("group", Spec{}, truth, radius, nil)
			for i := 0; i < len(queries) && (factor == 1 || i < 4); i++ {
				same := func(int) float64 { return radius(i) }
				if i < max(len(queries)/4, 4) {
					set(i, i+1, same)
					o.join("single", Spec{}, truth[i:i+1], same, nil)
				}
				if to := min(i+1+i%3, len(queries)); scan.Joins(s.Parts[0]) {
					set(i, to, same)
					s.Together()
					o.join("tile", Spec{}, truth[i:to], same, nil)
				}
			}
		}
	}
	for _, k := range []int{1, 5, 70} {
		k = min(k, s.Points)
		for _, span := range [][2]int{{0, len(queries)}, {len(queries) - 1, len(queries)}} {
			set(span[0], span[1], func(int) float64 { return math.Inf(1) })
			for i, got := range query.Nearest(s, k) {
				if want := sorted[span[0]+i][:k]; !slices.Equal(got, want) {
					o.Fatalf("%T, query %d: the nearest are %v, want %v", T(0), span[0]+i, got, want)
				}
			}
		}
	}
}

// checkBlock asks about the live points of one block of a part, with radii on some of their neighbors.
func (o *oracle[T]) checkBlock(rng *rand.Rand, ranks []int) {
	s, own := o.s, rng.IntN(len(o.s.Parts))
	p, places := s.Parts[own], make([][2]int, len(o.removed))
	for number, other := range s.Parts {
		for position, id := range other.IDs {
			places[id] = [2]int{number, position}
		}
	}
	var positions []int
	var truth [][]rank.Neighbor
	for at := rng.IntN(p.Blocks()) * tree.BlockSize; len(positions) == 0 || at%tree.BlockSize != 0; at++ {
		if at < len(p.IDs) && p.Has(at) {
			positions, truth = append(positions, at), append(truth, o.measure(p.Rows[at*s.Space.Dim:][:s.Space.Dim]))
		} else if at >= len(p.IDs) && len(positions) == 0 {
			return
		}
	}
	omissions := map[filter.Omit]func(q, id int) bool{
		filter.OmitSelf: func(q, id int) bool { return places[id] == [2]int{own, positions[q]} },
		filter.OmitEarlier: func(q, id int) bool {
			return places[id][0] < own || places[id][0] == own && places[id][1] <= positions[q]
		},
	}
	for _, place := range ranks {
		on := nearestFirst(truth[rng.IntN(len(truth))])[min(place, s.Points-1)].Distance
		for _, short := range []bool{false, true} {
			r := o.onOrShort(on, short)
			for _, omit := range []filter.Omit{filter.OmitNone, filter.OmitSelf, filter.OmitEarlier} {
				s.SetPoints(p, positions, r)
				spec := Spec{Omit: omit, Own: own, Positions: positions, IDs: rng.IntN(2) == 0}
				o.join("own points", spec, truth, func(int) float64 { return r }, omissions[omit])
			}
		}
	}
}
