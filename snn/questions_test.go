package snn_test

// Filters, bounded nearest, counts of pairs and deduplication, against the brute force.

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"testing"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/live"
)

func TestQuestionsInEverySpace(t *testing.T) {
	seed := 0
	for _, dim := range []int{1, 2, 3, 5, 20} {
		for _, s := range commonSpaces(dim) {
			for _, sh := range append(slices.Clip(everyShape), untidyShapes...) {
				if seed++; seed%shortOr(193, 17) != 0 {
					continue
				}
				t.Run(fmt.Sprintf("%v/%s", s, sh.name), func(t *testing.T) {
					if seed%2 == 0 {
						checkQuestionsThroughUpdates[float32](t, seed, s, sh)
					} else {
						checkQuestionsThroughUpdates[float64](t, seed, s, sh)
					}
				})
			}
		}
	}
}

func checkQuestionsThroughUpdates[T snn.Float](t *testing.T, seed int, s space, sh shape) {
	rng, n := seeded(seed), 300
	m := newModel(s, draw[T](rng, s, sh, 0, n))
	ix := m.build(t, snn.WithWorkers(1+seed%3), snn.WithMethod(bothMethods[seed%7/6]))
	if seed%5 < 2 {
		m.addBoth(t, ix, draw[T](rng, s, sh, n, 70))
		m.addBoth(t, ix, m.data[:5*s.dim])
	}
	if seed%4 < 2 {
		m.removeBoth(t, ix, rng.Perm(n)[:n/5]...)
	}
	e := m.exam(t, ix, m.data)
	radii := []float64{e.radius(7, 3), e.radius(1, 25), e.shrink(e.radius(2, 9)), 0, e.radius(3, n/2), e.radius(7, 3)}
	if seed%3 == 0 {
		radii = append(radii, e.everything())
	}
	e.checkQuestions(t, ix, radii, 1+seed%12)
}

// Here the tree has several levels, and a cloud has both crowded and sparse blocks.
func TestQuestionsOnManyPoints(t *testing.T) {
	mixed := shape{"a crowd in a desert", func(c cell) float64 { return c.Float64() / float64(1+c.row%2*3) }}
	scan := shape{"in order of place", func(c cell) float64 { return float64(c.row*(1-min(c.column, 1)))/8000 + c.Float64()/50 }}
	for i, sh := range []shape{mixed, scan, latticeShape, untidyShapes[3], untidyShapes[0]}[:shortOr(1, 5)] {
		s := []space{everySpace(3)[9], {dim: 3}, {dim: 2}, {dim: 12}, everySpace(3)[6]}[i]
		m := newModel(s, draw[float64](seeded(i), s, sh, 0, []int{shortOr(2500, 17_000), 17_000, 5000, 2500, 5000}[i]))
		ix := m.build(t, snn.WithWorkers(1+i%3))
		all := m.rank(t, ix, m.row(1))
		radii := []float64{all[5].Distance, all[60].Distance, 0}
		e := exam[float64]{model: m, queries: m.data}
		for q := range slices.Chunk(m.data, s.dim) {
			found, err := ix.Neighbors(nil, q, radii[1])
			noError(t, err)
			e.rankings = append(e.rankings, found)
		}
		e.checkCounts(t, ix, radii, nil)
		e.checkDedupe(t, ix, radii[0], nil)
		e.checkDedupe(t, ix, radii[1], nil)
		e.checkDedupe(t, ix, radii[1], someAllowed)
		e.checkFiltered(t, ix, radii[0], 3)
	}
}

// someAllowed refuses about half, and tells its two arguments apart.
func someAllowed(query, id int) bool { return (query*7+id*13)%11 < 6 }

// checkQuestions is for an exam whose queries are the model's points.
func (e exam[T]) checkQuestions(t *testing.T, ix *snn.Index[T], radii []float64, k int) {
	for _, allow := range []func(query, id int) bool{nil, someAllowed} {
		e.checkCounts(t, ix, radii, allow)
		e.checkCounts(t, ix, radii[:1], allow)
		for _, r := range radii {
			e.checkDedupe(t, ix, r, allow)
		}
	}
	many := make([]float64, 60) // enough for bins to be looked up
	for i := range many {
		if many[i] = e.radius(i, 1+i); i%3 == 0 {
			many[i] = e.shrink(many[i])
		}
	}
	e.checkCounts(t, ix, many, nil)
	e.checkFiltered(t, ix, radii[1], k)
	e.checkFiltered(t, ix, e.everything(), k)
}

func (e exam[T]) checkCounts(t *testing.T, ix *snn.Index[T], radii []float64, allow func(query, id int) bool) {
	t.Helper()
	// The second set has every third point, under its row's number in that set.
	var rows []T
	own, across := make([]int64, len(radii)), make([]int64, len(radii))
	for i, all := range e.rankings {
		if i%3 == 0 {
			rows = append(rows, e.row(i)...)
		}
		later, allowed := make([]int64, len(all)+1), make([]int64, len(all)+1)
		for at, n := range all {
			later[at+1], allowed[at+1] = later[at], allowed[at]
			if n.ID > e.ids[i] && (allow == nil || allow(e.ids[i], n.ID)) {
				later[at+1]++
			}
			if i%3 == 0 && (allow == nil || allow(i/3, n.ID)) {
				allowed[at+1]++
			}
		}
		for k, r := range radii {
			own[k], across[k] = own[k]+later[len(e.cut(all, r))], across[k]+allowed[len(e.cut(all, r))]
		}
	}
	if got, err := ix.CountPairs(t.Context(), nil, radii, snn.WithFilter(allow)); err != nil || !slices.Equal(got, own) {
		t.Fatalf("CountPairs(%v), filter %t: got %v, %v; want %v", radii, allow != nil, got, err, own)
	}
	other := newModel(e.space, rows).build(t)
	if got, err := ix.CountPairs(t.Context(), other, radii, snn.WithFilter(allow)); err != nil || !slices.Equal(got, across) {
		t.Fatalf("CountPairs(%v) of two sets, filter %t: got %v, %v; want %v", radii, allow != nil, got, err, across)
	}
}

func (e exam[T]) checkDedupe(t *testing.T, ix *snn.Index[T], r float64, allow func(query, id int) bool) {
	t.Helper()
	want := slices.Repeat([]int{-1}, e.nextID)
	for i, id := range e.ids {
		want[id] = id
		for _, n := range e.cut(e.rankings[i], r) {
			if n.ID < want[id] && want[n.ID] == n.ID && (allow == nil || allow(n.ID, id)) {
				want[id] = n.ID
			}
		}
	}
	got, err := ix.Dedupe(t.Context(), r, snn.WithFilter(allow))
	noError(t, err)
	for id := range want {
		if got[id] != want[id] {
			t.Fatalf("Dedupe(%v), filter %t: point %d has the representative %d, want %d", r, allow != nil, id, got[id], want[id])
		}
	}
}

func (e exam[T]) checkFiltered(t *testing.T, ix *snn.Index[T], r float64, k int) {
	t.Helper()
	within := func(i int, allow func(id int) bool) ranking {
		return slices.DeleteFunc(slices.Clone(e.cut(e.rankings[i], r)), func(n snn.Neighbor) bool { return !allow(n.ID) })
	}
	allowed := make([]ranking, len(e.rankings))
	for i := range allowed {
		allowed[i] = within(i, func(id int) bool { return someAllowed(i, id) })
	}
	filter, sorted := snn.WithFilter(someAllowed), form{true, true}
	g, err := ix.BatchNearest(t.Context(), e.queries, k, filter, snn.WithMaxDistance(r), snn.WithDistances())
	noError(t, err)
	e.checkGraph(t, "BatchNearest with a filter", g, sorted, func(i int) ranking { return allowed[i][:min(k, len(allowed[i]))] })
	g, err = ix.BatchNearest(t.Context(), e.queries, k, snn.WithMaxDistance(r), snn.WithDistances())
	noError(t, err)
	e.checkGraph(t, "BatchNearest within a radius", g, sorted, func(i int) ranking { return e.cut(e.rankings[i][:min(k, len(e.rankings[i]))], r) })
	g, err = ix.Batch(t.Context(), e.queries, r, filter)
	noError(t, err)
	e.checkGraph(t, "Batch with a filter", g, form{}, func(i int) ranking { return allowed[i] })
	counts, err := ix.BatchCount(t.Context(), e.queries, r, filter)
	noError(t, err)

	var lists snn.Lists
	noError(t, ix.Lists(t.Context(), &lists, r, filter))
	later := make([]ranking, e.nextID)
	for _, p := range allPairs(t, ix, r, filter) {
		later[p.I] = append(later[p.I], snn.Neighbor{ID: p.J})
	}
	for i, id := range e.ids {
		var listed ranking
		for _, other := range lists.Of(id) {
			listed = append(listed, snn.Neighbor{ID: int(other)})
		}
		some := []int{k, snn.MaxPoints}[i%2]
		found, err := ix.Search(nil, e.query(i), some, r, func(other int) bool { return someAllowed(i, other) })
		noError(t, err)
		for call, difference := range map[string]string{
			"Search": sorted.differ(found, allowed[i][:min(some, len(allowed[i]))]),
			"Lists":  form{}.differ(listed, within(i, func(other int) bool { return other != id && someAllowed(id, other) })),
			"Pairs":  form{}.differ(later[id], within(i, func(other int) bool { return other > id && someAllowed(id, other) })),
		} {
			if difference != "" || counts[i] != len(allowed[i]) {
				t.Fatalf("%s with a filter, radius %v, point %d of count %d: %s", call, r, id, counts[i], difference)
			}
		}
	}
}

func TestCopiesTakeLinearWork(t *testing.T) {
	n := shortOr(20_000, 300_000)
	for _, dim := range []int{3, 12} {
		data := append(draw[float32](seeded(1), space{dim: dim}, uniformShape, 0, 1000), slices.Repeat([]float32{2}, n*dim)...)
		ix, err := snn.New(data, dim)
		noError(t, err)
		kept, err := ix.Dedupe(t.Context(), 0)
		if noError(t, err); kept[999] != 999 || kept[1000] != 1000 || kept[len(kept)-1] != 1000 || !sort.IntsAreSorted(kept) {
			t.Errorf("d = %d: the representatives end with %v", dim, kept[len(kept)-3:])
		}
		counts, err := ix.CountPairs(t.Context(), nil, []float64{0, 1e-9})
		if want := int64(n) * int64(n-1) / 2; err != nil || counts[0] != want || counts[1] != want {
			t.Errorf("d = %d: got %v, %v; want %d pairs", dim, counts, err, want)
		}
		if work := (*live.Index[float32])(ix).Work(); work > 150*int64(n) {
			t.Errorf("d = %d: %d steps for each point", dim, work/int64(n))
		}
	}
}

func TestBadQuestions(t *testing.T) {
	ctx, ix := t.Context(), uniformModel(10, 2).build(t)
	box := newModel(space{2, snn.Euclidean, []float64{1, 1}}, []float32{0, 0}).build(t)
	for name, c := range map[string]struct{ got, want error }{
		"a negative bin":     {errorOf(ix.CountPairs(ctx, nil, []float64{1, -1})), snn.ErrRadius},
		"another dimension":  {errorOf(ix.CountPairs(ctx, uniformModel(10, 3).build(t), []float64{1})), snn.ErrDimension},
		"a zero index":       {errorOf(ix.CountPairs(ctx, new(snn.Index[float32]), []float64{1})), snn.ErrDimension},
		"another period":     {errorOf(ix.CountPairs(ctx, box, []float64{1})), snn.ErrOption},
		"dedupe by NaN":      {errorOf(ix.Dedupe(ctx, math.NaN())), snn.ErrRadius},
		"dedupe, sorted":     {errorOf(ix.Dedupe(ctx, 1, snn.WithSorted())), snn.ErrOption},
		"a limit for Batch":  {errorOf(ix.Batch(ctx, nil, 1, snn.WithMaxDistance(1))), snn.ErrOption},
		"a negative limit":   {errorOf(ix.BatchNearest(ctx, nil, 1, snn.WithMaxDistance(-1))), snn.ErrRadius},
		"a search for k < 0": {errorOf(ix.Search(nil, []float32{0, 0}, -1, 1, nil)), snn.ErrRadius},
	} {
		wantError(t, name, c.got, c.want)
	}
	empty := uniformModel(0, 2).build(t)
	if got, err := empty.Dedupe(ctx, 1); len(got) != 0 || err != nil {
		t.Errorf("Dedupe of nothing: %v, %v", got, err)
	}
	for _, other := range []*snn.Index[float32]{nil, ix} {
		if got, err := empty.CountPairs(ctx, other, []float64{1}); !slices.Equal(got, []int64{0}) || err != nil {
			t.Errorf("CountPairs of nothing: %v, %v", got, err)
		}
	}
}
