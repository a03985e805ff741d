package snn_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// addBoth adds data to the model and to the index.
func (m *model[T]) addBoth(t testing.TB, ix *snn.Index[T], data []T) {
	t.Helper()
	if first, err := ix.Add(data); first != m.nextID || err != nil {
		t.Fatalf("Add returned %d, %v; want %d", first, err, m.nextID)
	}
	m.add(data)
}

func (m *model[T]) removeBoth(t testing.TB, ix *snn.Index[T], ids ...int) {
	t.Helper()
	noError(t, ix.Remove(ids...))
	m.remove(ids...)
}

func TestRandomHistories(t *testing.T) {
	for i, s := range slices.Concat(everySpace(2), everySpace(18), euclidean(3), euclidean(70)) {
		for j, method := range bothMethods {
			if testing.Short() && (2*i+j)%5 != 0 {
				continue
			}
			t.Run(fmt.Sprintf("%v/%v", s, method), func(t *testing.T) {
				if (i+j)%2 == 0 {
					checkHistory[float32](t, 2*i+j, s, method)
				} else {
					checkHistory[float64](t, 2*i+j, s, method)
				}
			})
		}
	}
}

// checkHistory adds, removes, saves and loads at random, and queries after each step.
func checkHistory[T snn.Float](t *testing.T, seed int, s space, method snn.Method) {
	rng := seeded(seed)
	shapes := []shape{uniformShape, uniformShape, decayingShape, latticeShape, clustersShape, farApartShape}
	m := newModel(s, draw[T](rng, s, uniformShape, 0, 300*rng.IntN(2)))
	ix := m.build(t, snn.WithMethod(method))
	for step := range shortOr(15, 30) {
		sh, n := shapes[rng.IntN(len(shapes))], len(m.ids)
		switch action := rng.IntN(10); {
		case action < 2:
			m.addBoth(t, ix, draw[T](rng, s, sh, m.nextID, rng.IntN(300)))
		case action < 5:
			for range 1 + rng.IntN(90) {
				m.addBoth(t, ix, draw[T](rng, s, sh, m.nextID, 1))
			}
		case action < 7:
			var ids []int
			for _, row := range rng.Perm(n)[:min(n, rng.IntN(n+n/4+1))] { // sometimes all
				ids = append(ids, m.ids[row])
			}
			m.removeBoth(t, ix, ids...)
		case action < 9:
			for range min(n, 1+rng.IntN(30)) {
				m.removeBoth(t, ix, m.ids[len(m.ids)-1-rng.IntN(min(len(m.ids), 100))])
			}
		default:
			var file bytes.Buffer
			noError(t, errorOf(ix.WriteTo(&file)))
			var err error
			ix, err = snn.Read[T](&file, snn.WithMethod(method))
			noError(t, err)
		}
		m.checkContents(t, ix)
		if queries := m.drawQueries(rng, sh); step%10 == 9 {
			m.exam(t, ix, queries).check(t, ix)
			m.checkPairs(t, ix)
		} else {
			e := m.exam(t, ix, queries[:s.dim])
			e.checkRadius(t, ix, 0, e.radius(0, 20))
			e.checkNearest(t, ix, 0, 10)
		}
	}
}

func TestDrift(t *testing.T) {
	drifts := []shape{
		{"ever farther away", func(c cell) float64 { return math.Pow(100, float64(c.row/100)) + c.Float64() }},
		{"ever larger norms", func(c cell) float64 { return math.Pow(1.02, float64(c.row)) * c.signed() }},
		{"a new main direction", func(c cell) float64 {
			if c.column == c.row/300%c.dim {
				return 100 * c.signed()
			}
			return c.signed()
		}},
	}
	for i, s := range []space{{dim: 3}, {dim: 24}, {24, snn.InnerProduct, nil}, {3, snn.InnerProduct, nil}, {24, snn.Cosine, nil}} {
		for j, sh := range drifts {
			if testing.Short() && j != i%3 {
				continue
			}
			for _, method := range bothMethods[:shortOr(1, 2)] {
				t.Run(fmt.Sprintf("%v/%s/%v", s, sh.name, method), func(t *testing.T) {
					rng := seeded(i)
					m := newModel(s, draw[float32](rng, s, sh, 0, 300))
					ix := m.build(t, snn.WithMethod(method))
					for range 2 {
						for range 330 {
							m.addBoth(t, ix, draw[float32](rng, s, sh, m.nextID, 1))
						}
						m.removeBoth(t, ix, m.ids[:200]...)
						m.exam(t, ix, m.drawQueries(rng, sh)).check(t, ix)
					}
				})
			}
		}
	}
}

func TestGrowingOneByOne(t *testing.T) {
	m := uniformModel(0, 3)
	ix := m.build(t)
	for p := range slices.Chunk(uniformModel(shortOr(3000, 20_000), 3).data, 3) {
		m.addBoth(t, ix, p)
	}
	m.removeBoth(t, ix, 0, 1500, m.nextID-1)
	m.exam(t, ix, m.drawQueries(seeded(1), uniformShape)).check(t, ix)
	m.checkPairs(t, ix)
}

func TestFailedUpdatesChangeNothing(t *testing.T) {
	for _, method := range bothMethods {
		m := uniformModel(200, 3)
		ix := m.build(t, snn.WithMethod(method))
		m.addBoth(t, ix, uniformModel(5, 3).data)
		m.removeBoth(t, ix, 17, 203)
		for _, bad := range []int{17, 203, -1, 205, math.MaxInt, math.MinInt, 4, 201} { // the last two are listed twice
			wantError(t, "Remove", ix.Remove(4, 201, bad, 9), snn.ErrUnknownID, fmt.Sprint(bad))
		}
		data := uniformModel(500, 3).data
		data[len(data)-1] = float32(math.NaN())
		wantError(t, "Add", errorOf(ix.Add(data)), snn.ErrNotFinite, "row 499, column 2")
		m.addBoth(t, ix, nil)
		m.removeBoth(t, ix)
		m.exam(t, ix, slices.Concat(m.row(4), m.row(200), data[:3])).check(t, ix)
		m.addBoth(t, ix, data[:3])
		m.removeBoth(t, ix, 4, 201, 9)
		m.checkContents(t, ix)
	}
}
