package snn_test

// What the constructors and single queries promise beyond the right neighbors.

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gosnn/gosnn/snn"
)

func TestConstructorsAgree(t *testing.T) {
	s := space{3, snn.Manhattan, []float64{1, 0, 2}}
	m := newModel(s, draw[float64](seeded(1), s, uniformShape, 0, 80))
	ix, err := snn.FromRows(slices.Collect(slices.Chunk(m.data, 3)), s.options()...)
	noError(t, err)
	m.checkContents(t, ix)

	dense := mat.NewDense(80, 3, m.data)
	view := mat.NewDense(90, 7, nil).Slice(5, 85, 2, 5).(*mat.Dense)
	view.Copy(dense)
	for _, matrix := range []mat.Matrix{dense, view, mat.DenseCopyOf(dense.T()).T()} {
		ix, err := snn.FromMatrix(matrix, s.options()...)
		noError(t, err)
		m.checkContents(t, ix)
	}
	for _, matrix := range []mat.Matrix{nil, new(mat.Dense)} {
		if _, err := snn.FromMatrix(matrix); err == nil {
			t.Errorf("FromMatrix(%v) did not fail", matrix)
		}
	}
}

func TestIndexSharesNoMemoryWithItsCaller(t *testing.T) {
	for _, s := range append(everySpace(2), space{dim: 30}) {
		for _, method := range bothMethods {
			rng := seeded(2)
			m := newModel(s, draw[float64](rng, s, clustersShape, 0, 100))
			data, own := slices.Clone(m.data), space{s.dim, s.metric, slices.Clone(s.period)}
			ix, err := snn.New(data[:90*s.dim], s.dim, own.options(snn.WithMethod(method))...)
			noError(t, err)
			noError(t, errorOf(ix.Add(data[90*s.dim:])))
			wantErrors(t, batchCalls(t.Context(), ix, data[:5*s.dim]), nil)
			noError(t, errorOf(ix.Count(data[:s.dim], 1)))
			if !slices.Equal(data, m.data) {
				t.Fatalf("%v, %v: the caller's values changed", s, method)
			}
			points, ids := ix.Points()
			clear(ids)
			for _, values := range [][]float64{data, points, own.period, ix.Period()} {
				clear(values)
			}
			m.exam(t, ix, m.row(95)).check(t, ix)
		}
	}
}

func TestPeriodOfZerosIsNone(t *testing.T) {
	ix := newModel(space{2, snn.Euclidean, []float64{0, 0}}, []float32{1, 2}).build(t)
	if got := ix.Period(); got != nil {
		t.Errorf("got %v", got)
	}
}

func TestQueriesAppend(t *testing.T) {
	for _, method := range bothMethods {
		ix := newModel(space{dim: 1}, []float32{5, 2, 1, 2}).build(t, snn.WithMethod(method))
		q, before := []float32{0}, snn.Neighbor{ID: 9, Distance: 99}
		want := []snn.Neighbor{before, {ID: 2, Distance: 1}, {ID: 1, Distance: 2}, {ID: 3, Distance: 2}, {ID: 0, Distance: 5}}
		for _, room := range []int{1, 2, 100} {
			dst := func() []snn.Neighbor { return append(make([]snn.Neighbor, 0, room), before) }
			if got, err := ix.Within(append(make([]int, 0, room), 9), q, 1); !slices.Equal(got, []int{9, 2}) || err != nil {
				t.Errorf("%v: Within gave %v, %v", method, got, err)
			}
			if got, err := ix.Neighbors(dst(), q, 2); !slices.Equal(got, want[:4]) || err != nil {
				t.Errorf("%v: Neighbors gave %v, %v", method, got, err)
			}
			for _, k := range []int{0, 2, math.MaxInt} {
				if got, err := ix.Nearest(dst(), q, k); !slices.Equal(got, want[:1+min(k, 4)]) || err != nil {
					t.Errorf("%v: Nearest %d gave %v, %v", method, k, got, err)
				}
			}
		}
	}
}

func TestMetricAndMethodNames(t *testing.T) {
	got := fmt.Sprint(snn.Euclidean, snn.Cosine, snn.Angular, snn.InnerProduct, snn.Manhattan, snn.Chebyshev, snn.Haversine, snn.Auto, snn.Slab)
	if want := "euclidean cosine angular inner-product manhattan chebyshev haversine auto slab"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if snn.Metric(-1).String() == "" || snn.Method(9).String() == "" {
		t.Error("an unknown value has no name")
	}
}
