package snn_test

// The places where each metric is delicate, with answers known in closed form.

import (
	"math"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

func TestKnownDistances(t *testing.T) {
	const degree = earthRadius * math.Pi / 180
	type point = []float64
	box := []float64{10, 0}
	for _, c := range []struct {
		name   string
		metric snn.Metric
		period []float64
		x, q   point
		want   float64
	}{
		{"plain", snn.Euclidean, nil, point{1, 2}, point{4, -2}, 5},
		{"squares overflow", snn.Euclidean, nil, point{3e307, 0}, point{0, 4e307}, 5e307},
		{"squares underflow", snn.Euclidean, nil, point{3 * 0x1p-1074, 0}, point{0, 4 * 0x1p-1074}, 5 * 0x1p-1074},
		{"not representable", snn.Euclidean, nil, point{1e308, 0}, point{-1e308, 0}, math.Inf(1)},
		{"signed zeros", snn.Euclidean, nil, point{0, 0}, point{math.Copysign(0, -1), 0}, 0},
		{"plain", snn.Manhattan, nil, point{1, 2}, point{4, -2}, 7},
		{"plain", snn.Chebyshev, nil, point{1, 2}, point{4, -2}, 4},
		{"negative", snn.InnerProduct, nil, point{1, 3}, point{4, -2}, -2},
		{"products overflow", snn.InnerProduct, nil, point{0x1p1000, 0x1p1000}, point{0x1p30, 1 - 0x1p30}, 0x1p1000},
		{"unlike magnitudes", snn.InnerProduct, nil, point{0x1p1000, 0x1p-1000}, point{0x1p-1000, 0x1p1000}, 2},
		{"tiny beside huge", snn.InnerProduct, nil, point{0x1p1000, 0x1p-500}, point{0, 0x1p-500}, 0x1p-1000},
		{"itself", snn.Cosine, nil, point{0.1, 0.7}, point{0.1, 0.7}, 0},
		{"any length", snn.Cosine, nil, point{1e308, 1e308}, point{0x1p-1074, 0}, 1 - math.Sqrt2/2},
		{"nearly parallel", snn.Cosine, nil, point{1, 1e-12}, point{3, 0}, 0.5e-24},
		{"opposite", snn.Cosine, nil, point{1, 2}, point{-3, -6}, 2},
		{"itself", snn.Angular, nil, point{0.1, 0.7}, point{0.1, 0.7}, 0},
		{"right angle", snn.Angular, nil, point{1, 2}, point{-4, 2}, math.Pi / 2},
		{"nearly parallel", snn.Angular, nil, point{1, 1e-200}, point{3, 0}, 1e-200},
		{"nearly opposite", snn.Angular, nil, point{1, 1e-12}, point{-3, 0}, math.Pi - 1e-12},
		{"date line", snn.Haversine, nil, point{0, 179.5}, point{0, -179.5}, degree},
		{"one meridian, two names", snn.Haversine, nil, point{40, 180}, point{40, -180}, 0},
		{"longitude past 360", snn.Haversine, nil, point{0, 725}, point{0, 3}, 2 * degree},
		{"one pole, two names", snn.Haversine, nil, point{90, 10}, point{90, -135}, 0},
		{"over the pole", snn.Haversine, nil, point{-89, 0}, point{-89, 180}, 2 * degree},
		{"pole to pole", snn.Haversine, nil, point{90, 0}, point{-90, 77}, 180 * degree},
		{"nearly opposite", snn.Haversine, nil, point{0, 0}, point{0x1p-30, 180}, (180 - 0x1p-30) * degree},
		{"a tenth of a millimetre", snn.Haversine, nil, point{50, 8}, point{50 + 0x1p-30, 8}, 0x1p-30 * degree},
		{"across the edge", snn.Euclidean, box, point{1, 0}, point{8, 4}, 5},
		{"open axis", snn.Euclidean, box, point{0, 0}, point{10, 100}, 100},
		{"outside the box", snn.Manhattan, box, point{-29, 0}, point{1e6 + 8, 4}, 7},
		{"half the box", snn.Chebyshev, box, point{0, 0}, point{-5, 4}, 5},
	} {
		t.Run(c.metric.String()+"/"+c.name, func(t *testing.T) {
			for _, method := range bothMethods {
				ix := newModel(space{2, c.metric, c.period}, c.x).build(t, snn.WithMethod(method))
				found, err := ix.Nearest(nil, c.q, 1)
				if err != nil || len(found) != 1 {
					t.Fatalf("%v: got %v, %v", method, found, err)
				}
				if got := found[0].Distance; got != c.want && !(math.Abs(got/c.want-1) <= 8*epsilon) {
					t.Errorf("%v: got %v, want %v", method, got, c.want)
				}
				if count, err := ix.Count(c.q, found[0].Distance); count != 1 || err != nil {
					t.Errorf("%v: its own distance finds %d points, error %v", method, count, err)
				}
			}
		})
	}
}

// closeTo returns v, or v moved by anything from 1 down to 2^-59.
func (c cell) closeTo(v float64) float64 {
	return v + math.Ldexp(float64(c.IntN(3)-1)*c.Float64(), -c.row%60)
}

func TestDelicatePlaces(t *testing.T) {
	globe := []space{{2, snn.Haversine, nil}}
	directions := []space{{2, snn.Cosine, nil}, {3, snn.Angular, nil}, {20, snn.Cosine, nil}, {20, snn.Angular, nil}}
	boxes := slices.DeleteFunc(append(everySpace(2), everySpace(5)...), func(s space) bool { return s.period == nil })
	latLon := func(lat, lon func(cell) float64) func(cell) float64 {
		return func(c cell) float64 { return []func(cell) float64{lat, lon}[c.column](c) }
	}
	anyLongitude := func(c cell) float64 { return 400 * c.signed() }
	for _, place := range []struct {
		spaces []space
		shape
	}{
		{globe, shape{"whole globe", latLon(func(c cell) float64 { return 90 * c.signed() }, anyLongitude)}},
		{globe, shape{"poles", latLon(func(c cell) float64 { return c.sign() * (90 - math.Abs(c.closeTo(0))) }, anyLongitude)}},
		{globe, shape{"date line", latLon(func(c cell) float64 { return c.closeTo(30) }, func(c cell) float64 { return c.closeTo(180 * c.sign()) })}},
		{globe, shape{"antipodes", func(c cell) float64 { return c.closeTo([][]float64{{20, 30}, {-20, -150}}[c.row%2][c.column]) }}},
		{directions, shape{"nearly parallel or opposite", func(c cell) float64 { return 1e6 * fixed(c.row, 0) * c.closeTo(fixed(0, c.column)) }}},
		{boxes, shape{"faces of the box", func(c cell) float64 { return c.closeTo(float64(c.IntN(5)-2) * []float64{0.5, 0.35}[c.column%2]) }}},
		{boxes, shape{"many boxes away", func(c cell) float64 { return 100 * c.signed() }}},
	} {
		for i, s := range place.spaces {
			for seed := range shortOr(1, 2) {
				checkShape(t, i+seed, s, place.shape, shortOr(130, 400))
			}
		}
	}
}

func TestHugeValuesInABox(t *testing.T) {
	huge := shape{"huge", func(c cell) float64 { return math.Pow(math.MaxFloat64, c.Float64()) * c.signed() }}
	for i, period := range [][]float64{{0.7, 0}, {1e300, 1e299}, {1e-300, 3}} {
		for _, metric := range []snn.Metric{snn.Euclidean, snn.Manhattan, snn.Chebyshev}[:shortOr(1, 3)] {
			checkShape(t, i+int(metric), space{2, metric, period}, huge, shortOr(5, 20))
		}
	}
}

// Beyond half the box a ball overlaps its own images, and on a sphere it closes up.
func TestRadiiThatWrapAround(t *testing.T) {
	wide := shape{"wide", func(c cell) float64 { return 200 * c.signed() }}
	for _, s := range []space{
		{1, snn.Euclidean, []float64{1}}, {3, snn.Euclidean, []float64{1, 1, 0.01}}, {2, snn.Manhattan, []float64{1, 3}},
		{3, snn.Chebyshev, []float64{1, 1, 1}}, {14, snn.Euclidean, slices.Repeat([]float64{1}, 14)},
		{2, snn.Haversine, nil}, {3, snn.Angular, nil}, {3, snn.Cosine, nil},
	} {
		t.Run(s.String(), func(t *testing.T) {
			rng := seeded(s.dim)
			m := newModel(s, draw[float64](rng, s, wide, 0, 150))
			for _, method := range bothMethods {
				ix := m.build(t, snn.WithMethod(method))
				e := m.exam(t, ix, draw[float64](rng, s, wide, 0, 2))
				for _, r := range []float64{0.49, 0.5, 0.51, 1, 2, math.Pi, 4, 7, 19_000, earthRadius * math.Pi, 30_000, 41_000} {
					e.checkRadius(t, ix, 0, r)
					e.checkBatch(t, ix, form{}, r, nil)
				}
			}
		})
	}
}
