package slab

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
)

func TestSlabKeepsTheBoundary(t *testing.T) {
	t.Run("rounded coordinates", func(t *testing.T) { testBoundary[float32](t, 1, 1, 1, 1e-5) })
	t.Run("products underflow", func(t *testing.T) { testBoundary[float32](t, 1, 1, 1e-22, 1e-22) })
	t.Run("long axis", func(t *testing.T) { testBoundary[float64](t, 1, 1+0x1p-21, 1, 1) })
	t.Run("rounded keys", func(t *testing.T) { testBoundary[float64](t, 1024, 1, 1, 1e-13) })
}

// testBoundary puts a point and a query on the axis, where their keys are furthest apart.
func testBoundary[T kernel.Float](t *testing.T, width int, axisLength, size, gap float64) {
	rng := rand.New(rand.NewPCG(12, 5))
	along := func(length float64) []T { return slices.Repeat([]T{T(length / math.Sqrt(float64(width)))}, width) }
	s := &searcher[T]{Filter: &Filter[T]{width: width, axis: along(axisLength)}}
	for range 100 {
		from := size * rng.Float64()
		to := from + gap*rng.Float64()
		q, x := along(from), along(to)
		s.keys, s.probes, s.windows = []float64{s.key(x, &s.sums)}, []filter.Probe{{Norm: from, Outer: to - from}}, []window{{key: s.key(q, &s.sums)}}
		served := s.SetRadius(0)
		kernel.Sums(&s.sums, kernel.Products, x, q, 1)
		if w := s.windows[0]; !served || w.from != 0 || w.to != 1 || T(to*to/2)-T(s.sums[0]) > T(w.limit) {
			t.Fatalf("from %v, the point at %v is outside %+v", from, to, w)
		}
	}
}

func TestSlabReachesTheCornerOfACube(t *testing.T) {
	s := &searcher[float64]{
		Filter: &Filter[float64]{width: 4, norm: kernel.Largest, keys: []float64{2}}, probes: []filter.Probe{{Outer: 1}}, windows: make([]window, 1),
	}
	if s.SetRadius(0); s.windows[0].to != 1 || s.windows[0].limit < 2 {
		t.Errorf("the corner is outside %+v", s.windows[0])
	}
}
