package scan

import (
	"math"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

func vectorOf(n int, value func(j int) float64) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = value(j)
	}
	return x
}

// onePart indexes one block of points, which is too few to be split.
func onePart(space *metric.Space, points []float64) (*part.Part[float64], *Scanner[float64]) {
	return part.Build(part.Config{Space: space, Workers: 1}, part.Source[float64]{Rows: points})[0], New[float64](space)
}

func space(d *metric.Descriptor, dim int, period ...float64) metric.Space {
	return metric.Space{Descriptor: d, Dim: dim, Period: period}
}

type counter int

func (c *counter) Take(hits []kernel.Hit) {
	for _, hit := range hits {
		*c += counter(bits.OnesCount64(hit.Sure))
	}
}

func TestSearchAtTheEdgesOfTheTransform(t *testing.T) {
	const n = tree.BlockSize
	rng := rand.New(rand.NewPCG(4, 5))
	zero := func(_, _ int) float64 { return 0 }
	// Copies of one point are measured whatever the bounds say, so these differ.
	speck := func(_, _ int) float64 { return 1e-3 * rng.Float64() }
	is := func(i, j int) float64 { return float64(kernel.Bit(i == j)) }
	for _, c := range []struct {
		name  string
		space metric.Space
		// Each query puts the radius on point 0.
		point, query func(i, j int) float64
	}{
		{
			"squares underflow in float32", space(metric.Euclidean, 3),
			func(i, _ int) float64 { return 1e-22*rng.Float64() + float64(kernel.Bit(i >= 20))*float64(i%2*2-1) },
			func(_, _ int) float64 { return 1e-22 * rng.Float64() },
		},
		{
			"coordinates underflow in float32", space(metric.Manhattan, 3),
			func(i, _ int) float64 { return 1e-44*rng.Float64() + float64(kernel.Bit(i >= 50))*float64(i%2*2-1) },
			func(_, _ int) float64 { return 1e-44 * rng.Float64() },
		},
		{"the query's norm underflows", space(metric.Euclidean, 3), zero, func(_, _ int) float64 { return 1e-200 }},
		{"the query's norm overflows", space(metric.Euclidean, 3), zero, func(_, _ int) float64 { return 1e200 }},
		{"the query and its radius overflow", space(metric.Euclidean, 3), speck, func(_, _ int) float64 { return 1e307 }},
		{"manhattan diagonal", space(metric.Manhattan, 4), speck, func(_, _ int) float64 { return 1 }},
		{"chebyshev diagonal", space(metric.Chebyshev, 4), speck, func(_, _ int) float64 { return 1 }},
		{
			"just past the longest point", space(metric.Euclidean, 20),
			func(i, j int) float64 { return is(i, 0) / float64(1+j) },
			func(i, j int) float64 { return (1 + 1e-14*float64(i)) / float64(1+j) },
		},
		{
			"just past a longest point that float32 shortens", space(metric.Euclidean, 1),
			func(i, _ int) float64 { return is(i, 0) * (1 + 0x1p-25) },
			func(i, _ int) float64 { return 1 + 1e-3*float64(i) },
		},
		{
			"from the center across a period", space(metric.Euclidean, 1, 0.7),
			func(i, _ int) float64 { return 0.35 + 1e-5*(is(i, 0)-rng.Float64()) },
			func(_, _ int) float64 { return 0.35 - 1e-5*rng.Float64() },
		},
		{
			"all points across a period", space(metric.Euclidean, 1, 0.7),
			func(_, _ int) float64 { return 0.35 + 1e-3*rng.Float64() },
			func(_, _ int) float64 { return 0.35 - 1e-3*rng.Float64() },
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			dim := c.space.Dim
			points := vectorOf(n*dim, func(at int) float64 { return c.point(at/dim, at%dim) })
			p, s := onePart(&c.space, points)
			for i := n; i < n+100; i++ {
				q := vectorOf(dim, func(j int) float64 { return c.query(i, j) })
				s.One(q, 0)
				distances := *s.Measure(0, part.Unindexed(points, nil), 0, tree.EveryPoint)
				for _, r := range []float64{distances[0], math.Nextafter(distances[0], 0), distances[0] * 0.75} {
					var want counter
					for _, distance := range distances {
						want += counter(kernel.Bit(distance <= r))
					}
					for _, tile := range []bool{false, true} {
						if s.One(q, r); tile {
							s.Together()
						}
						var got counter
						s.Enter(p)
						if s.Scan(&Plan{Taker: &got}); got != want {
							t.Fatalf("query %v, radius %v, tile %v: found %d, want %d", q, r, tile, got, want)
						}
					}
				}
			}
		})
	}
}

func TestVerdictsAllowForTheNormsError(t *testing.T) {
	const dim = 1000
	rng, sp := rand.New(rand.NewPCG(5, 5)), space(metric.Euclidean, dim)
	p, s := onePart(&sp, make([]float64, tree.BlockSize*dim))
	p.Index.PullsIn, s.plan = false, &noPlan
	square := func(x float64) *big.Rat { r := new(big.Rat).SetFloat64(x); return r.Mul(r, r) }
	for range 20 {
		// Equal terms round the same way again and again.
		q, squares := slices.Repeat([]float64{rng.Float64()}, dim), new(big.Rat)
		for _, v := range q {
			squares.Add(squares, square(p.Index.Length(v)))
		}
		s.One(q, floats.Norm(q, 2)*(1-3e-13))
		s.Enter(p)
		for range 6000 {
			v, probe := s.setRadius(0), s.normalized.Probes[0]
			if v == allInside && squares.Cmp(square(probe.Inner)) > 0 || v == noneInside && squares.Cmp(square(probe.Outer)) <= 0 {
				t.Fatalf("query %v: verdict %d does not follow from %+v", q, v, probe)
			}
			s.queries[0].radius = math.Nextafter(s.queries[0].radius, math.Inf(1))
		}
		for r, want := range map[float64]verdict{0.99: noneInside, 1: undecided, 1.01: allInside} {
			if s.queries[0].radius = r * floats.Norm(q, 2); s.setRadius(0) != want {
				t.Fatalf("query %v: at %v of its distance, the verdict is not %d", q, r, want)
			}
		}
	}
	s.One(vectorOf(dim, func(int) float64 { return 1e-200 }), 1e-200)
	if s.Enter(p); s.setRadius(0) == allInside {
		t.Error("all were accepted for a query whose norm underflows")
	}
}
