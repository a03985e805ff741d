package snn_test

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

var bothMethods = []snn.Method{snn.Auto, snn.Slab}

func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func bothTypes(t *testing.T, single, double func(*testing.T)) {
	t.Helper()
	t.Run("float32", single)
	t.Run("float64", double)
}

// shortOr returns short under -short, and otherwise full.
func shortOr(short, full int) int {
	if testing.Short() {
		return short
	}
	return full
}

// A model is what an index should hold, as a plain list that is searched by brute force.
type model[T snn.Float] struct {
	space
	data   []T
	ids    []int
	nextID int
}

func newModel[T snn.Float](s space, data []T) *model[T] {
	m := &model[T]{space: s}
	m.add(data)
	return m
}

func (m *model[T]) row(i int) []T { return m.data[i*m.dim:][:m.dim] }

func (m *model[T]) add(data []T) {
	m.data = append(m.data, data...)
	for range len(data) / m.dim {
		m.ids = append(m.ids, m.nextID)
		m.nextID++
	}
}

func (m *model[T]) remove(ids ...int) {
	gone := slices.Sorted(slices.Values(ids))
	kept := 0
	for i, id := range m.ids {
		if _, found := slices.BinarySearch(gone, id); !found {
			copy(m.row(kept), m.row(i))
			m.ids[kept] = id
			kept++
		}
	}
	m.data, m.ids = m.data[:kept*m.dim], m.ids[:kept]
}

// build indexes the points of a model from which none was removed.
func (m *model[T]) build(t testing.TB, opts ...snn.Option) *snn.Index[T] {
	t.Helper()
	ix, err := snn.New(m.data, m.dim, m.options(opts...)...)
	noError(t, err)
	return ix
}

// A ranking is every point's distance from one query: nearest first, ties by id.
type ranking []snn.Neighbor

func (s space) sort(r ranking) {
	outward := s.outward()
	slices.SortFunc(r, func(a, b snn.Neighbor) int {
		if a.Distance != b.Distance {
			return cmp.Compare(outward*a.Distance, outward*b.Distance)
		}
		return a.ID - b.ID
	})
}

// cut returns the part of all that is within r.
func (s space) cut(all ranking, r float64) ranking {
	return all[:sort.Search(len(all), func(i int) bool { return !s.inside(all[i].Distance, r) })]
}

// rank is the brute force. Where the oracle does not fix every bit, it takes
// the distances that ix reports for an unlimited radius, once they are close to the oracle's.
func (m *model[T]) rank(t testing.TB, ix *snn.Index[T], q []T) ranking {
	t.Helper()
	var reported []float64
	all := make(ranking, len(m.ids))
	x, query := make([]float64, m.dim), convert[float64](q)
	for i, id := range m.ids {
		for j, v := range m.row(i) {
			x[j] = float64(v)
		}
		d, tolerance := m.distance(x, query)
		if tolerance > 0 {
			if reported == nil {
				reported = m.reportedDistances(t, ix, q)
			}
			if got := reported[i]; got != d && !(math.Abs(got-d) <= tolerance) {
				t.Fatalf("distance from %s to %s: got %v, want %v ± %.2g", brief(q), brief(m.row(i)), got, d, tolerance)
			}
			d = reported[i]
		}
		all[i] = snn.Neighbor{ID: id, Distance: d}
	}
	m.sort(all)
	return all
}

// reportedDistances returns the library's distance from q to each row.
func (m *model[T]) reportedDistances(t testing.TB, ix *snn.Index[T], q []T) []float64 {
	t.Helper()
	all, err := ix.Neighbors(nil, q, m.everything())
	noError(t, err)
	slices.SortFunc(all, func(a, b snn.Neighbor) int { return a.ID - b.ID })
	if !slices.EqualFunc(all, m.ids, func(n snn.Neighbor, id int) bool { return n.ID == id }) {
		t.Fatalf("an unlimited radius at %s gives %d points, not the %d that there are", brief(q), len(all), len(m.ids))
	}
	distances := make([]float64, len(all))
	for i, n := range all {
		distances[i] = n.Distance
	}
	return distances
}

// checkContents wants ix to hold what the model does, bit for bit.
func (m *model[T]) checkContents(t testing.TB, ix *snn.Index[T]) {
	t.Helper()
	if ix.Len() != len(m.ids) || ix.NextID() != m.nextID {
		t.Fatalf("%d points and next id %d, want %d and %d", ix.Len(), ix.NextID(), len(m.ids), m.nextID)
	}
	if ix.Dim() != m.dim || ix.Metric() != m.metric || !slices.Equal(append(ix.Period(), ix.Cell()...), m.period) {
		t.Fatalf("got %v with period %v, want %v with %v", space{ix.Dim(), ix.Metric(), nil}, ix.Period(), m.space, m.period)
	}
	sameBits := func(a, b T) bool { return math.Float64bits(float64(a)) == math.Float64bits(float64(b)) }
	if data, ids := ix.Points(); !slices.Equal(ids, m.ids) || !slices.EqualFunc(data, m.data, sameBits) {
		t.Fatalf("Points: got ids %s and data %s, want %s and %s", brief(ids), brief(data), brief(m.ids), brief(m.data))
	}
}

func convert[To, From snn.Float](values []From) []To {
	out := make([]To, len(values))
	for i, v := range values {
		out[i] = To(v)
	}
	return out
}
