package snn_test

// The calls that take whole blocks of queries together, on enough of them to do so.

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

func TestJoinsInEverySpace(t *testing.T) {
	seed := 0
	for _, dim := range []int{1, 2, 3, 4, 9, 20} {
		for _, s := range commonSpaces(dim) {
			for _, sh := range append(slices.Clip(everyShape), untidyShapes...) {
				if seed++; seed%shortOr(97, 7) != 0 {
					continue
				}
				t.Run(fmt.Sprintf("%v/%s", s, sh.name), func(t *testing.T) {
					if seed%2 == 0 {
						checkJoinsThroughUpdates[float32](t, seed, s, sh)
					} else {
						checkJoinsThroughUpdates[float64](t, seed, s, sh)
					}
				})
			}
		}
	}
}

func TestJoinsOnManyPoints(t *testing.T) {
	for i, sh := range append([]shape{uniformShape, latticeShape}, untidyShapes...)[:shortOr(1, 2+len(untidyShapes))] {
		s := []space{{dim: 3}, {2, snn.Euclidean, []float64{1, 0.7}}}[i%2]
		m := newModel(s, draw[float64](seeded(i), s, sh, 0, shortOr(2100, 17_000)))
		m.checkJoins(t, m.build(t), draw[float64](seeded(-i), s, sh, 0, len(m.ids)/2), 1+i*4%32)
	}
}

func checkJoinsThroughUpdates[T snn.Float](t *testing.T, seed int, s space, sh shape) {
	rng, n := seeded(seed), 1200/(1+s.dim/5)
	m := newModel(s, draw[T](rng, s, sh, 0, n))
	ix := m.build(t, snn.WithWorkers(1+seed%3))
	queries := slices.Concat(m.drawQueries(rng, sh), draw[T](rng, s, sh, n, n/3), m.data[:n/8*s.dim])
	m.checkJoins(t, ix, queries, 1+rng.IntN(12))
	switch seed % 3 {
	case 0:
		m.removeBoth(t, ix, rng.Perm(n)[:n/5]...)
	case 1:
		m.addBoth(t, ix, draw[T](rng, s, sh, n, 100))
		m.addBoth(t, ix, draw[T](rng, s, sh, n, 5))
	default:
		m.moveBoth(t, ix, func(x float64) float64 { return x * (1 - 1e-4*rng.Float64()) })
	}
	m.checkJoins(t, ix, queries, 1+rng.IntN(40))
}

func (m *model[T]) moveBoth(t *testing.T, ix *snn.Index[T], step func(float64) float64) {
	t.Helper()
	moved := convert[float64](m.data)
	for i, x := range moved {
		moved[i] = step(x)
	}
	m.data = admit[T](m.space, moved)
	noError(t, ix.Move(m.data))
	m.checkContents(t, ix)
}

// checkJoins compares a sample of each call's results with the brute force, and all with single queries.
// The radius is on the kth neighbor of one of the points, or an ulp short of it.
func (m *model[T]) checkJoins(t *testing.T, ix *snn.Index[T], queries []T, k int) {
	t.Helper()
	const sampleEvery, mostNeighbors = 101, 400_000
	r := m.rank(t, ix, m.row(len(m.ids)/2))[k].Distance
	if k%2 == 0 {
		r = m.shrink(r)
	}
	within := func(i int, q []T) ranking {
		found, err := ix.Neighbors(nil, q, r)
		noError(t, err)
		if i%sampleEvery == 0 && len(m.ids) < 5000 || i%(10*sampleEvery) == 0 {
			return m.cut(m.rank(t, ix, q), r)
		}
		return found
	}
	same := func(call string, i int, f form, got, want ranking) {
		if difference := f.differ(got, want); difference != "" {
			t.Fatalf("%s, radius %v, k %d, query %d: %s", call, r, k, i, difference)
		}
	}

	nearest, err := ix.BatchNearest(t.Context(), queries, k, snn.WithDistances())
	noError(t, err)
	for i := range len(queries) / m.dim {
		q := queries[i*m.dim:][:m.dim]
		want, err := ix.Nearest(nil, q, k)
		if noError(t, err); i%(10*sampleEvery) < 9 {
			want = m.rank(t, ix, q)[:k]
		}
		same("BatchNearest", i, form{true, true}, zip(nearest.IDs[i*k:][:k], nearest.Distances[i*k:]), want)
	}

	counts, err := ix.BatchCount(t.Context(), slices.Concat(queries, m.data), r)
	noError(t, err)
	total := 0
	for i, q := range slices.Collect(slices.Chunk(slices.Concat(queries, m.data), m.dim)) {
		want, err := ix.Count(q, r)
		if noError(t, err); counts[i] != want {
			t.Fatalf("BatchCount, radius %v, query %d: got %d, want %d", r, i, counts[i], want)
		}
		total += want
	}
	if total > mostNeighbors {
		return
	}

	plain, err := ix.Batch(t.Context(), queries, r)
	noError(t, err)
	noError(t, ix.BatchFunc(t.Context(), queries, r, func(i int, ids []int, distances []float64) error {
		want := within(i, queries[i*m.dim:][:m.dim])
		same("BatchFunc", i, form{true, true}, zip(ids, distances), want)
		same("Batch", i, form{}, zip(plain.IDs[plain.Offsets[i]:plain.Offsets[i+1]], nil), want)
		return nil
	}, snn.WithSorted(), snn.WithDistances()))

	var lists snn.Lists
	noError(t, ix.Lists(t.Context(), &lists, r))
	paired := make([]ranking, m.nextID)
	for _, p := range allPairs(t, ix, r, snn.WithDistances()) {
		paired[p.I], paired[p.J] = append(paired[p.I], snn.Neighbor{ID: p.J, Distance: p.Distance}), append(paired[p.J], snn.Neighbor{ID: p.I, Distance: p.Distance})
	}
	for i, id := range m.ids {
		want := slices.DeleteFunc(within(i, m.row(i)), func(n snn.Neighbor) bool { return n.ID == id })
		var listed ranking
		for _, other := range lists.Of(id) {
			listed = append(listed, snn.Neighbor{ID: int(other)})
		}
		same("Lists", id, form{}, listed, want)
		same("Pairs", id, form{distances: true}, paired[id], want)
	}
}

func TestListsAreReused(t *testing.T) {
	m := uniformModel(shortOr(500, 5000), 2)
	ix := m.build(t, snn.WithWorkers(1))
	var lists snn.Lists
	if lists.Of(0) != nil || (*snn.Lists)(nil).Of(0) != nil {
		t.Error("empty lists have a neighbor")
	}
	for _, r := range []float64{0.05, math.Inf(1), 0.05} {
		noError(t, ix.Lists(t.Context(), &lists, r))
		if want, _ := ix.Count(m.row(7), r); len(lists.Of(7)) != want-1 {
			t.Errorf("radius %v: %d neighbors, want %d", r, len(lists.Of(7)), want-1)
		}
	}
	first := &lists.Of(7)[0]
	if noError(t, ix.Lists(t.Context(), &lists, 0.05)); &lists.Of(7)[0] != first {
		t.Error("the same lists are in new memory")
	}
	noError(t, ix.Remove(7))
	if noError(t, ix.Lists(t.Context(), &lists, 0.05)); lists.Of(7) != nil || lists.Of(-1) != nil || lists.Of(ix.NextID()) != nil || lists.Of(8) == nil {
		t.Error("an id that is not in the index has a list, or one that is has none")
	}
	for name, c := range map[string]struct{ got, want error }{
		"nil":       {ix.Lists(t.Context(), nil, 1), snn.ErrOption},
		"distances": {ix.Lists(t.Context(), &lists, 1, snn.WithDistances()), snn.ErrOption},
		"radius":    {ix.Lists(t.Context(), &lists, -1), snn.ErrRadius},
		"cap":       {ix.Lists(t.Context(), &lists, 1, snn.WithMaxResults(1000)), snn.ErrTooManyResults},
	} {
		wantError(t, name, c.got, c.want)
	}
	if lists.Of(8) != nil {
		t.Error("a list outlived an error")
	}
}

func TestMove(t *testing.T) {
	for i, s := range slices.Concat(everySpace(2), euclidean(3), euclidean(20)) {
		rng := seeded(i)
		m := newModel(s, draw[float64](rng, s, uniformShape, 0, shortOr(300, 2500)))
		ix := m.build(t, snn.WithMethod(bothMethods[i%4/3]))
		for step, size := range []float64{1e-3, 1e-3, 1, 1e-3, 1e-3, 1e9}[:shortOr(3, 6)] {
			if step == 3 {
				m.removeBoth(t, ix, 0, 17)
				m.addBoth(t, ix, m.row(1))
			}
			m.moveBoth(t, ix, func(x float64) float64 { return x + 0.25 + size*float64(rng.IntN(2)) })
			e := m.exam(t, ix, m.data[:3*s.dim])
			e.checkRadius(t, ix, step%3, e.radius(step%3, 20))
			e.checkNearest(t, ix, step%3, 10)
		}
		wantError(t, "too few", ix.Move(m.data[s.dim:]), snn.ErrDimension, "new places")
		wantError(t, "NaN", ix.Move(append(slices.Clone(m.data[1:]), math.NaN())), snn.ErrNotFinite)
		m.checkContents(t, ix)
	}
}

// A stream's first wave is too much for its memory here, and is begun again.
func TestStreamOfLargeResults(t *testing.T) {
	skipMemoryTestIfShort(t)
	m := uniformModel(12_000, 2)
	next, reported := 0, 0
	noError(t, m.build(t).BatchFunc(t.Context(), m.data, 2, func(query int, ids []int, _ []float64) error {
		if next++; query != next-1 || len(ids) != len(m.ids) {
			t.Fatalf("query %d comes in place of %d, with %d neighbors", query, next-1, len(ids))
		}
		return nil
	}, snn.WithMaxResults(12_000*12_000), snn.WithProgress(func(done, _ int) {
		if done <= reported {
			t.Errorf("progress went from %d to %d", reported, done)
		}
		reported = done
	})))
	if next != len(m.ids) || reported != next {
		t.Errorf("%d queries were answered, and %d reported", next, reported)
	}
}
