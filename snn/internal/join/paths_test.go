package join

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/normalize"
)

// shape makes coordinate j of point i.
type shape func(rng *rand.Rand, i, j int) float64

func flat(rng *rand.Rand, _, _ int) float64 { return rng.Float64() }

func decaying(rng *rand.Rand, _, j int) float64 { return rng.NormFloat64() / float64(1+j) }

// twoClusters are tight beside the gap between them, so that rounding to float32 matters.
func twoClusters(gap float64, within shape) shape {
	return func(rng *rand.Rand, i, j int) float64 { return float64(i%3/2)*gap*float64(1+j%3) + within(rng, i, j) }
}

// line makes every error of rounding and quantizing point along the distance, where it counts in full.
func line(_ *rand.Rand, i, j int) float64 {
	return rand.New(rand.NewPCG(uint64(i), 9)).Float64() * float64(kernel.Bit(j == 1))
}

// diagonal is a line that the basis has to turn, so that the projection's rounding counts in full.
func diagonal(rng *rand.Rand, i, j int) float64 { return line(rng, i, 1) * float64(1+j%7) }

// corners gives the longest codes that there are, and in few dimensions many copies.
func corners(rng *rand.Rand, _, _ int) float64 { return float64(rng.IntN(2)) }

func noData(rng *rand.Rand, i, _ int) float64 {
	return rng.Float64() + 3e38*float64(kernel.Bit(i%50 == 7))
}

// path is a set of the things that a build or a search can be seen to have done.
type path uint

const (
	accepted path = 1 << iota
	refined
	listed
	exact
	inParts
	copies
)

type pathCase struct {
	name  string
	space metric.Space
	slab  bool
	n     int
	shape shape
	want  path
}

func space(d *metric.Descriptor, dim int, period ...float64) metric.Space {
	return metric.Space{Descriptor: d, Dim: dim, Period: period}
}

// Package sketch's tests show which tiers its shapes reach.
var pathCases = []pathCase{
	{name: "brute force", space: space(metric.Euclidean, 3), n: 63, shape: flat},
	{name: "direct", space: space(metric.Euclidean, 2), n: 17000, shape: flat, want: accepted | listed},
	{name: "direct, far clusters", space: space(metric.Euclidean, 3), n: 3000, shape: twoClusters(1e4, flat), want: accepted | listed},
	{name: "direct, exact", space: space(metric.Euclidean, 3), n: 3000, shape: twoClusters(1e6, flat), want: exact | accepted | listed},
	{name: "direct, no data", space: space(metric.Manhattan, 2), n: 1500, shape: noData, want: exact | listed},
	{name: "direct, copies", space: space(metric.Euclidean, 2), n: 5000, shape: corners, want: copies | accepted},
	{name: "manhattan", space: space(metric.Manhattan, 16), n: 1500, shape: twoClusters(1e4, flat), want: accepted},
	{name: "chebyshev", space: space(metric.Chebyshev, 3), n: 1500, shape: twoClusters(1e4, flat), want: accepted | listed},
	{name: "manhattan, row codes", space: space(metric.Manhattan, 100), n: 500, shape: decaying, want: refined},
	{name: "chebyshev, row codes", space: space(metric.Chebyshev, 100), n: 500, shape: decaying, want: refined},
	{name: "periodic", space: space(metric.Euclidean, 2, 1000.1, 0), n: 1500, shape: decaying, want: listed},
	{name: "periodic, full", space: space(metric.Euclidean, 2, 0.7, 0.9), n: 1500, shape: flat, want: listed},
	{name: "periodic, wide", space: space(metric.Manhattan, 20, slices.Repeat([]float64{0.7}, 20)...), n: 500, shape: flat},
	{name: "haversine", space: space(metric.Haversine, 2), n: 1500, shape: twoClusters(40, flat), want: accepted | listed},
	{name: "whole tier", space: space(metric.Euclidean, 20), n: 2500, shape: flat},
	{name: "whole tier, line", space: space(metric.Euclidean, 11), n: 2500, shape: twoClusters(100, line)},
	{name: "whole tier, in parts", space: space(metric.Euclidean, 11), n: 2500, shape: twoClusters(1e5, flat), want: inParts},
	{name: "whole tier, corners", space: space(metric.Euclidean, 4096), n: 130, shape: corners},
	{name: "lead and whole", space: space(metric.Euclidean, 100), n: 1100, shape: flat},
	{name: "lead, far clusters", space: space(metric.Euclidean, 70), n: 2500, shape: twoClusters(300, decaying)},
	{name: "lead, diagonal", space: space(metric.Euclidean, 70), n: 2500, shape: twoClusters(1e3, diagonal)},
	{name: "lead and row codes", space: space(metric.Euclidean, 100), n: 4000, shape: decaying, want: refined},
	{name: "wide", space: space(metric.Euclidean, 256), n: 16384, shape: decaying, want: refined},
	{name: "cosine", space: space(metric.Cosine, 30), n: 1100, shape: decaying},
	{name: "angular", space: space(metric.Angular, 3), n: 1100, shape: decaying, want: accepted | listed},
	{name: "inner product", space: space(metric.InnerProduct, 30), n: 1100, shape: decaying},
	{name: "slab", space: space(metric.Euclidean, 5), slab: true, n: 2500, shape: twoClusters(1e3, flat)},
	{name: "slab, line", space: space(metric.Euclidean, 2), slab: true, n: 2500, shape: twoClusters(1e3, line)},
	{name: "slab, periodic", space: space(metric.Chebyshev, 2, 0.7, 0), slab: true, n: 1100, shape: flat},
}

// TestEveryPathAtTheBoundary puts the radius on a point, or an ulp short of it, and checks both the
// result against the defining function and that the search took the shortcuts that the case is for.
func TestEveryPathAtTheBoundary(t *testing.T) {
	for _, c := range pathCases {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && c.n*(c.space.Dim+16) > 60_000 {
				t.Skip("large")
			}
			testPaths[float64](t, c)
			if !testing.Short() {
				testPaths[float32](t, c)
			}
		})
	}
}

func testPaths[T kernel.Float](t *testing.T, c pathCase) {
	count := 16
	if testing.Short() || c.n > 10000 {
		count = 8
	}
	rng, dim := rand.New(rand.NewPCG(uint64(c.n), 3)), c.space.Dim
	rows := make([]T, (c.n+count)*dim)
	for at := range rows {
		rows[at] = T(c.shape(rng, at/dim, at%dim))
	}
	queries := slices.Collect(slices.Chunk(rows[c.n*dim:], dim))
	if !c.space.Embeds() {
		queries[0][0], queries[1][0], queries[2][0] = 1e16, 1e7, 1e3
	}
	o := newOracle(t, &c.space, c.slab, rows[:c.n*dim])
	o.checkQueries(queries, []int{0, 3, 20, c.n / 5, c.n / 2, c.n - 1})
	if dim < 20 {
		o.checkBlock(rng, []int{2, 40, c.n / 3})
	}

	work, index := o.s.Work(), o.s.Parts[0].Index
	var took path
	for p, happened := range map[path]bool{
		accepted: work.Subtrees > 0, refined: work.Refined > 0, listed: o.lists > 0, inParts: len(o.s.Parts) > 1,
		exact: index != nil && index.Underflow < normalize.Underflow, copies: index != nil && index.Ties.HasCopies,
	} {
		took |= p * path(kernel.Bit(happened))
	}
	if took&c.want != c.want || took&exact != c.want&exact || work.Measured == 0 {
		t.Errorf("%T: took paths %b, want all of %b; did %+v", T(0), took, c.want, *work)
	}
}

// Lists round exact coordinates relative to their tile, which shows where the radius is far the shorter.
func TestListsOfExactCoordinatesAtTheBoundary(t *testing.T) {
	rng, sp, points := rand.New(rand.NewPCG(1, 3)), space(metric.Euclidean, 1), make([]float64, 384)
	for i := range points {
		points[i] = twoClusters(1e7, flat)(rng, i, 0)
	}
	o := newOracle(t, &sp, false, points)
	for range 20 {
		o.checkBlock(rng, []int{1, 1, 2})
	}
	if o.lists == 0 || o.s.Parts[0].Index.Underflow == normalize.Underflow {
		t.Errorf("made %d lists, want some from exact coordinates", o.lists)
	}
}

// TestExtremeMagnitudes mixes sizes, offsets and periods from all over the type's range.
func TestExtremeMagnitudes(t *testing.T) {
	trials := 100
	if testing.Short() {
		trials = 10
	}
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if rng := rand.New(rand.NewPCG(seed, 17)); seed%4 == 0 {
				testExtremes[float32](t, rng, math.MaxFloat32, []int{-149, -140, -126, -75, -60, -24, 0, 0, 20, 41, 64, 120, 127})
			} else {
				testExtremes[float64](t, rng, math.MaxFloat64, []int{-1074, -1060, -1022, -540, -500, -140, -75, -30, 0, 0, 24, 53, 130, 500, 512, 990, 1020, 1023})
			}
		})
	}
}

func pick[E any](rng *rand.Rand, choices ...E) E { return choices[rng.IntN(len(choices))] }

func testExtremes[T kernel.Float](t *testing.T, rng *rand.Rand, largest float64, exponents []int) {
	magnitude := func() float64 { return math.Ldexp(1+rng.Float64(), pick(rng, exponents...)) }
	sp := space(pick(rng, metric.Euclidean, metric.Euclidean, metric.Euclidean, metric.Manhattan, metric.Chebyshev,
		metric.InnerProduct, metric.Cosine, metric.Angular), pick(rng, 1, 1, 2, 2, 3, 3, 8, 12, 20, 70, 100))
	size, n := magnitude(), pick(rng, 64, 65, 200, 700, 1100)
	if sp.Periodic && rng.IntN(3) == 0 {
		for range sp.Dim {
			sp.Period = append(sp.Period, min(pick(rng, 0, size, size, size*1e6, size*1e12, magnitude()), 1e300))
		}
	}
	// Subnormal arithmetic and exact remainders are slow.
	if n = min(n, max(8000/sp.Dim, 130)); sp.Period != nil {
		n = min(n, max(1000/sp.Dim, 65))
	}
	type cluster struct{ offset, size float64 }
	newCluster := func() cluster {
		c := cluster{pick(rng, 0, 0, size*1e3, -size*1e7, size*1e15, magnitude(), -magnitude()), pick(rng, size, size, size, 0, magnitude())}
		if sp.Period != nil && rng.IntN(2) == 0 {
			c.offset = sp.Period[0] * pick(rng, 0.5, -0.5, 1, 0.25)
		}
		return c
	}
	clusters, rarity, onGrid := []cluster{newCluster(), newCluster(), newCluster()}, pick(rng, 2, 3, 30, 300, 1<<20), rng.IntN(3) == 0
	draw := func(c cluster) []T {
		row := make([]T, sp.Dim)
		for j := range row {
			x := 2*rng.Float64() - 1
			if onGrid {
				x = math.Round(2*x) / 2
			}
			if x = max(-largest, min(c.offset+x*c.size, largest)); sp.Period != nil && sp.Period[j] > 0 {
				x = math.Mod(x, sp.Period[j]*0x1p53) // further out, every distance takes a long division
			}
			row[j] = T(x)
		}
		if sp.UnitLength && slices.Max(row) == 0 {
			row[0] = 1
		}
		return row
	}
	var points []T
	for range n {
		points = append(points, draw(clusters[int(kernel.Bit(rng.IntN(rarity) == 0))*(1+rng.IntN(2))])...)
	}
	queries := [][]T{draw(newCluster()), draw(newCluster()), draw(clusters[1]), draw(clusters[2]), draw(clusters[0]), draw(clusters[0]), points[:sp.Dim]}
	o := newOracle(t, &sp, rng.IntN(6) == 0, points)
	if rng.IntN(3) == 0 {
		o.remove(rng)
	}
	t.Logf("%d points, %s, %d dimensions, period %v, clusters %v", n, sp.Name, sp.Dim, sp.Period, clusters)
	o.checkQueries(queries, []int{0, 9, n / 2, n})
	if sp.Dim <= 3 || sp.Dim <= 12 && n <= 200 {
		o.checkBlock(rng, []int{3, n / 2})
	}
}
