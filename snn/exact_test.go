package snn_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// A size is a number of points and their dimension.
type size struct{ n, dim int }

// checkShape examines both methods on one shape. The seed also picks the float type.
func checkShape(t *testing.T, seed int, s space, sh shape, n int) {
	name := fmt.Sprintf("%v/%s/%d", s, sh.name, n)
	if seed%2 == 0 {
		t.Run(name+"/float32", func(t *testing.T) { checkShapeAs[float32](t, seed, s, sh, n) })
	} else {
		t.Run(name+"/float64", func(t *testing.T) { checkShapeAs[float64](t, seed, s, sh, n) })
	}
}

func checkShapeAs[T snn.Float](t *testing.T, seed int, s space, sh shape, n int) {
	rng := seeded(seed)
	m := newModel(s, draw[T](rng, s, sh, 0, n))
	m.checkMethods(t, m.drawQueries(rng, sh))
}

// checkGrid examines every stride-th combination of space, shape and float type.
// A prime stride that does not divide 2·len(everyShape) meets every shape and type in turn.
func checkGrid(t *testing.T, sizes []size, spaces func(dim int) []space, stride int) {
	seed := 0
	for _, sz := range sizes {
		for _, s := range spaces(sz.dim) {
			for i := range 2 * len(everyShape) {
				if seed%stride == 0 {
					checkShape(t, seed, s, everyShape[i/2], sz.n)
				}
				seed++
			}
		}
	}
}

func euclidean(dim int) []space { return []space{{dim: dim}} }

// commonSpaces leaves out periodic boxes of many dimensions, which are slow on data far outside the box.
func commonSpaces(dim int) []space {
	return slices.DeleteFunc(everySpace(dim), func(s space) bool { return s.period != nil && dim > 13 })
}

func TestExactOnFewPoints(t *testing.T) {
	sizes := []size{{1, 1}, {1, 20}, {2, 3}, {5, 40}, {63, 2}, {64, 1}, {65, 13}, {20, 300}}
	checkGrid(t, sizes, euclidean, shortOr(5, 1))
	checkGrid(t, sizes, commonSpaces, shortOr(59, 11))
}

func TestExactOnNoPoints(t *testing.T) {
	for _, s := range append(everySpace(2), everySpace(40)...) {
		checkShape(t, 0, s, uniformShape, 0)
		checkShape(t, 1, s, uniformShape, 0)
	}
}

// The sizes lie either side of those at which Auto changes its layout.
func TestExactEuclidean(t *testing.T) {
	checkGrid(t, []size{{300, 3}, {300, 33}}, euclidean, shortOr(3, 1))
	checkGrid(t, []size{{1025, 1}, {1100, 2}, {1030, 12}, {255, 16}, {1100, 17}, {256, 64}, {600, 130}}, euclidean, shortOr(29, 3))
}

func TestExactInEverySpace(t *testing.T) {
	checkGrid(t, []size{{200, 2}, {1100, 3}, {270, 20}, {300, 70}}, commonSpaces, shortOr(59, 7))
	for i, s := range everySpace(20)[len(commonSpaces(20)):] {
		checkShape(t, i, s, decayingShape, 270)
	}
}

// From a frame of points and 48 dimensions on, these norms go by byte codes of bundles of coordinates.
func TestExactByBundles(t *testing.T) {
	norms := func(dim int) []space {
		return []space{{dim: dim, metric: snn.Manhattan}, {dim: dim, metric: snn.Chebyshev}}
	}
	checkGrid(t, []size{{1030, 48}, {1100, 100}, {2100, 131}}, norms, shortOr(59, 7))
}

func TestExactOnManyPoints(t *testing.T) {
	checkShape(t, 0, space{dim: 3}, uniformShape, 16_500)
	if testing.Short() {
		return
	}
	for i, sh := range []shape{clustersShape, farApartShape, outlierShape} {
		checkShape(t, i+1, space{dim: 2}, sh, 17_000)
		checkShape(t, i, space{dim: 24}, sh, 16_385)
	}
	checkShape(t, 0, space{dim: 256}, decayingShape, 16_400)
	checkShape(t, 1, space{dim: 260}, uniformShape, 16_384)
}

// Sums of integer products are largest, and rounding errors add up most, in many dimensions.
func TestExactInManyDimensions(t *testing.T) {
	checkShape(t, 0, space{dim: 1030}, cornersShape, shortOr(70, 260))
	if testing.Short() {
		return
	}
	for i, sh := range everyShape[len(everyShape)-3:] {
		checkShape(t, i, space{dim: 520}, sh, 260)
	}
	checkShape(t, 1, space{dim: 4096}, decayingShape, 70)
	checkShape(t, 0, space{dim: snn.MaxDim}, cornersShape, 3)
}

func TestUlpsEitherSideOfTheRadius(t *testing.T) {
	bothTypes(t, testUlpsEitherSide[float32], testUlpsEitherSide[float64])
}

func testUlpsEitherSide[T snn.Float](t *testing.T) {
	for _, dim := range []int{2, 14, 70}[:shortOr(2, 3)] {
		for i, s := range everySpace(dim) {
			if testing.Short() && dim > 2 && i%4 != 0 {
				continue
			}
			t.Run(s.String(), func(t *testing.T) {
				rng := seeded(dim + i)
				m := newModel(s, draw[T](rng, s, decayingShape, 0, 200))
				q := draw[T](rng, s, decayingShape, 0, 1)
				background := m.exam(t, m.build(t), q)
				r := background.radius(0, 30)
				for k := range 30 {
					in, out := background.rankings[0][k].ID, background.rankings[0][199-5*k].ID
					m.add(straddle(s, q, m.row(in), m.row(out), r))
				}
				for _, method := range bothMethods {
					ix := m.build(t, snn.WithMethod(method))
					e := m.exam(t, ix, slices.Repeat(q, 5))
					for rank := 28; rank < 94; rank += 4 {
						e.checkRadius(t, ix, 0, e.radius(0, rank))
						e.checkRadius(t, ix, 0, e.shrink(e.radius(0, rank)))
						e.checkNearest(t, ix, 0, rank)
					}
					e.checkBatch(t, ix, form{}, 0, []float64{r, e.shrink(r), math.Nextafter(r, e.everything()), e.radius(0, 45), e.radius(0, 75)})
				}
			})
		}
	}
}

// straddle bisects between a point within r of q and one beyond, until they
// are as close as T allows, and returns both.
func straddle[T snn.Float](s space, q, in, out []T, r float64) []T {
	in, out = slices.Clone(in), slices.Clone(out)
	query, middle := convert[float64](q), make([]T, s.dim)
	for range 56 {
		for j := range middle {
			middle[j] = (in[j] + out[j]) / 2
		}
		if d, _ := s.distance(convert[float64](middle), query); s.inside(d, r) {
			copy(in, middle)
		} else {
			copy(out, middle)
		}
	}
	return append(in, out...)
}

// FuzzAuto compares Auto with the brute force. The seed also picks the float type.
func FuzzAuto(f *testing.F) {
	f.Add(0, uint16(2), uint16(1100), uint8(0), uint8(0), 1.0, 0.0, 0.1)
	f.Add(1, uint16(1), uint16(300), uint8(9), uint8(3), 0.1, -70.0, 500.0)
	f.Add(2, uint16(39), uint16(400), uint8(1), uint8(1), 1e-20, 1e-19, 0.01)
	f.Add(3, uint16(69), uint16(260), uint8(4), uint8(6), 1e150, 1e155, 2.0)
	f.Add(4, uint16(12), uint16(70), uint8(3), uint8(2), 3.0, -1.0, -4.0)
	f.Fuzz(func(t *testing.T, seed int, dim, n uint16, metric, kind uint8, scale, offset, r float64) {
		if math.IsNaN(scale-scale) || math.IsNaN(offset-offset) || math.IsNaN(r) {
			t.Skip("not a valid input")
		}
		spaces := everySpace(1 + int(dim)%300)
		s, base := spaces[int(metric)%len(spaces)], everyShape[int(kind)%len(everyShape)]
		moved := shape{base.name, func(c cell) float64 { return offset + scale*base.value(c) }}
		if s.metric != snn.InnerProduct {
			r = math.Abs(r)
		}
		points := int(n) % min(1500, 20_000/s.dim+260)
		if s.period != nil && max(math.Abs(scale), math.Abs(offset)) > manyBoxes {
			points %= 2 + 100/s.dim
		}
		t.Logf("%v, %s, %d points", s, base.name, points)
		if seed%2 == 0 {
			fuzzAuto[float32](t, seed, s, moved, points, r)
		} else {
			fuzzAuto[float64](t, seed, s, moved, points, r)
		}
	})
}

func fuzzAuto[T snn.Float](t *testing.T, seed int, s space, sh shape, n int, r float64) {
	rng := seeded(seed)
	m := newModel(s, draw[T](rng, s, sh, 0, n))
	ix := m.build(t)
	// A little of each form, so that the fuzzer's time goes to many inputs.
	e := m.exam(t, ix, m.drawQueries(rng, sh)[rng.IntN(5)*s.dim:][:5*s.dim])
	radii := []float64{e.radius(0, 0), e.radius(1, 3), e.shrink(e.radius(2, 9)), e.radius(3, 20), e.radius(4, 1)}
	i := rng.IntN(len(radii))
	e.checkRadius(t, ix, i, r)
	e.checkRadius(t, ix, i, radii[i])
	e.checkNearest(t, ix, i, 1+rng.IntN(20))
	e.checkBatch(t, ix, form{}, 0, radii)
	if n*n*s.dim < 50_000 {
		m.checkPairs(t, ix)
	}
}
