package snn_test

// Every form of query, compared with the model.

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// brief prints the start of a list.
func brief[E any](list []E) string {
	if len(list) > 6 {
		return fmt.Sprintf("%v… (%d)", list[:6], len(list))
	}
	return fmt.Sprint(list)
}

// A form says what a result promises beyond its set of ids.
type form struct{ sorted, distances bool }

func (f form) options(more ...snn.BatchOption) []snn.BatchOption {
	if f.sorted {
		more = append(more, snn.WithSorted())
	}
	if f.distances {
		more = append(more, snn.WithDistances())
	}
	return more
}

// differ describes the first difference between a result and the right one, or returns "".
func (f form) differ(got, want ranking) string {
	if !f.sorted {
		byID := func(a, b snn.Neighbor) int { return a.ID - b.ID }
		got, want = slices.Clone(got), slices.Clone(want)
		slices.SortFunc(got, byID)
		slices.SortFunc(want, byID)
	}
	i := 0
	for i < min(len(got), len(want)) && got[i].ID == want[i].ID && (!f.distances || got[i].Distance == want[i].Distance) {
		i++
	}
	if i == len(got) && i == len(want) {
		return ""
	}
	return fmt.Sprintf("%d results, want %d; from position %d got %s, want %s", len(got), len(want), i, brief(got[i:]), brief(want[i:]))
}

// zip pairs ids with their distances, if there are any.
func zip(ids []int, distances []float64) ranking {
	r := make(ranking, len(ids))
	for i, id := range ids {
		r[i].ID = id
		if distances != nil {
			r[i].Distance = distances[i]
		}
	}
	return r
}

// An exam is queries and their right answers.
type exam[T snn.Float] struct {
	*model[T]
	queries  []T
	rankings []ranking
}

func (m *model[T]) exam(t testing.TB, ix *snn.Index[T], queries []T) exam[T] {
	t.Helper()
	e := exam[T]{model: m, queries: queries}
	for q := range slices.Chunk(queries, m.dim) {
		e.rankings = append(e.rankings, m.rank(t, ix, q))
	}
	return e
}

func (e exam[T]) query(i int) []T { return e.queries[i*e.dim:][:e.dim] }

// checkMethods examines an index of each method.
func (m *model[T]) checkMethods(t *testing.T, queries []T) {
	t.Helper()
	auto := m.build(t)
	e := m.exam(t, auto, queries)
	t.Run("auto", func(t *testing.T) {
		e.check(t, auto)
		if n := len(m.ids); n*n*m.dim <= maxPairWork || m.dim <= 3 {
			m.checkPairs(t, auto)
		}
	})
	t.Run("slab", func(t *testing.T) {
		slab := m.build(t, snn.WithMethod(snn.Slab))
		e.check(t, slab)
		if n := len(m.ids); n*n*m.dim <= maxPairWork/8 {
			m.checkPairs(t, slab)
		}
	})
}

// maxPairWork bounds n²d for a check of all pairs.
const maxPairWork = 30e6

// radius returns the distance of a query's neighbor of the given rank, so that it lies on the boundary.
func (e exam[T]) radius(query, rank int) float64 {
	all := e.rankings[query]
	if len(all) == 0 {
		return 1
	}
	return all[min(rank, len(all)-1)].Distance
}

// shrink returns the next radius that takes in less.
func (s space) shrink(r float64) float64 {
	if s.metric == snn.InnerProduct {
		return math.Nextafter(r, math.Inf(1))
	}
	return math.Nextafter(r, 0)
}

// check runs every form of query but Pairs.
func (e exam[T]) check(t testing.TB, ix *snn.Index[T]) {
	t.Helper()
	n := len(e.ids)
	e.checkContents(t, ix)
	radii := make([]float64, len(e.rankings))
	for i := range e.rankings {
		radii[i] = e.radius(i, []int{7, 0, 70, 1, 20}[i%5])
		for _, r := range []float64{0, radii[i], e.shrink(radii[i])} {
			e.checkRadius(t, ix, i, r)
		}
		e.checkNearest(t, ix, i, []int{1, 10, 2, 75}[i%4])
	}
	for _, r := range []float64{e.radius(0, n/2), e.shrink(e.radius(0, n)), e.everything()} {
		e.checkRadius(t, ix, 0, r)
	}
	e.checkNearest(t, ix, 0, 0)
	e.checkNearest(t, ix, 0, n+1)

	e.checkBatch(t, ix, form{}, radii[0], nil)
	e.checkBatch(t, ix, form{distances: true}, 0, radii)
	e.checkBatch(t, ix, form{sorted: true, distances: n%2 == 0}, 0, radii)
	for i := range radii {
		radii[i] = e.shrink(radii[i])
	}
	e.checkBatch(t, ix, form{}, 0, radii)
	e.checkBatchNearest(t, ix, 5, true)
}

func (e exam[T]) checkRadius(t testing.TB, ix *snn.Index[T], i int, r float64) {
	q, want := e.query(i), e.cut(e.rankings[i], r)
	ids, err := ix.Within(nil, q, r)
	if diff := (form{}).differ(zip(ids, nil), want); diff != "" || err != nil {
		t.Fatalf("Within(query %d = %s, %v): error %v; %s", i, brief(q), r, err, diff)
	}
	neighbors, err := ix.Neighbors(nil, q, r)
	if diff := (form{true, true}).differ(neighbors, want); diff != "" || err != nil {
		t.Fatalf("Neighbors(query %d = %s, %v): error %v; %s", i, brief(q), r, err, diff)
	}
	if count, err := ix.Count(q, r); count != len(want) || err != nil {
		t.Fatalf("Count(query %d = %s, %v) = %d, %v; want %d", i, brief(q), r, count, err, len(want))
	}
}

func (e exam[T]) checkNearest(t testing.TB, ix *snn.Index[T], i, k int) {
	got, err := ix.Nearest(nil, e.query(i), k)
	if diff := (form{true, true}).differ(got, e.rankings[i][:min(k, len(e.ids))]); diff != "" || err != nil {
		t.Fatalf("Nearest(query %d = %s, %d): error %v; %s", i, brief(e.query(i)), k, err, diff)
	}
}

// checkBatch runs Batch, BatchFunc and BatchCount with radii, or with r if that is nil.
func (e exam[T]) checkBatch(t testing.TB, ix *snn.Index[T], f form, r float64, radii []float64) {
	var opts []snn.BatchOption
	if radii != nil {
		opts = append(opts, snn.WithRadii(radii))
	} else {
		radii = slices.Repeat([]float64{r}, len(e.rankings))
	}
	want := func(i int) ranking { return e.cut(e.rankings[i], radii[i]) }
	name := fmt.Sprintf("%+v, radii %s", f, brief(radii))

	g, err := ix.Batch(t.Context(), e.queries, r, f.options(opts...)...)
	noError(t, err)
	e.checkGraph(t, "Batch "+name, g, f, want)

	next := 0
	noError(t, ix.BatchFunc(t.Context(), e.queries, r, func(i int, ids []int, distances []float64) error {
		if i != next || f.distances && len(distances) != len(ids) || !f.distances && distances != nil {
			return fmt.Errorf("BatchFunc %s: call %d has query %d, %d ids and %d distances", name, next, i, len(ids), len(distances))
		}
		if diff := f.differ(zip(ids, distances), want(i)); diff != "" {
			return fmt.Errorf("BatchFunc %s: query %d: %s", name, i, diff)
		}
		next++
		return nil
	}, f.options(opts...)...))

	counts, err := ix.BatchCount(t.Context(), e.queries, r, opts...)
	if err != nil || len(counts) != len(radii) || next != len(radii) {
		t.Fatalf("%d counts, error %v, and %d calls of BatchFunc for %d queries", len(counts), err, next, len(radii))
	}
	for i, count := range counts {
		if count != len(want(i)) {
			t.Fatalf("BatchCount %s: query %d: got %d, want %d", name, i, count, len(want(i)))
		}
	}
}

func (e exam[T]) checkBatchNearest(t testing.TB, ix *snn.Index[T], k int, distances bool) {
	g, err := ix.BatchNearest(t.Context(), e.queries, k, form{distances: distances}.options()...)
	noError(t, err)
	e.checkGraph(t, fmt.Sprint("BatchNearest ", k), g, form{true, distances}, func(i int) ranking {
		return e.rankings[i][:min(k, len(e.ids))]
	})
}

func (e exam[T]) checkGraph(t testing.TB, name string, g *snn.Graph, f form, want func(int) ranking) {
	if len(g.Offsets) != len(e.rankings)+1 || g.Offsets[0] != 0 || g.Offsets[len(e.rankings)] != len(g.IDs) ||
		f.distances && len(g.Distances) != len(g.IDs) || !f.distances && g.Distances != nil {
		t.Fatalf("%s: offsets %s, %d ids and %d distances", name, brief(g.Offsets), len(g.IDs), len(g.Distances))
	}
	all := zip(g.IDs, g.Distances)
	for i := range e.rankings {
		if diff := f.differ(all[g.Offsets[i]:g.Offsets[i+1]], want(i)); diff != "" {
			t.Fatalf("%s: query %d = %s: %s", name, i, brief(e.query(i)), diff)
		}
	}
}

// checkPairs compares the pairs of a few points with the brute force, and
// every point's number of pairs with its count in a batch.
func (m *model[T]) checkPairs(t testing.TB, ix *snn.Index[T]) {
	n := len(m.ids)
	var rows []int
	var queries []T
	for i := 0; i < n; i += n/3 + 1 {
		rows, queries = append(rows, i), append(queries, m.row(i)...)
	}
	e, r := m.exam(t, ix, queries), 1.0
	if n > 0 {
		r = e.radius(len(rows)-1, 4)
	}
	for _, all := range e.rankings {
		if n*len(m.cut(all, r)) > 200_000 { // dense data; smaller sizes cover it
			return
		}
	}

	f := form{distances: (n+m.dim)%2 == 0}
	partners, degrees := make([]ranking, len(rows)), make([]int, m.nextID)
	noError(t, ix.Pairs(t.Context(), r, func(pairs []snn.Pair) error {
		for _, p := range pairs {
			if p.I >= p.J || !f.distances && p.Distance != 0 {
				return fmt.Errorf("Pairs(%v), %+v: got %+v", r, f, p)
			}
			degrees[p.I]++
			degrees[p.J]++
			for i, row := range rows {
				if id := m.ids[row]; p.I == id || p.J == id {
					partners[i] = append(partners[i], snn.Neighbor{ID: p.I + p.J - id, Distance: p.Distance})
				}
			}
		}
		return nil
	}, f.options()...))
	for i, row := range rows {
		want := slices.DeleteFunc(m.cut(e.rankings[i], r), func(n snn.Neighbor) bool { return n.ID == m.ids[row] })
		if diff := f.differ(partners[i], want); diff != "" {
			t.Fatalf("Pairs(%v) of point %d: %s", r, m.ids[row], diff)
		}
	}

	counts, err := ix.BatchCount(t.Context(), m.data, r)
	noError(t, err)
	for row, id := range m.ids {
		// A count includes the point itself, unless its inner product with itself is too small.
		if self := counts[row] - degrees[id]; self != 1 && (self != 0 || m.metric != snn.InnerProduct) {
			t.Fatalf("Pairs(%v): point %d is in %d pairs, and has %d neighbors", r, id, degrees[id], counts[row])
		}
	}
}
