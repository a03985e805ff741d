package engine

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/metric"
)

// These cases fail without the margins of docs/design.md that paths_test.go does not need. Where
// other margins would hide its loss from a whole search, the case tests that one step alone.

func vectorOf[T asm.Float](n int, value func(j int) float64) []T {
	x := make([]T, n)
	for j := range x {
		x[j] = T(value(j))
	}
	return x
}

func converted[U, T asm.Float](x []T) []U {
	return vectorOf[U](len(x), func(j int) float64 { return float64(x[j]) })
}

var normOrders = map[asm.Term]float64{asm.Squares: 2, asm.Absolutes: 1, asm.Largest: math.Inf(1)}

// apart is a distance in float64, which is as good as exact beside the errors of float32.
func apart[T, U asm.Float](norm asm.Term, x []T, y []U) float64 {
	return floats.Distance(converted[float64](x), converted[float64](y), normOrders[norm])
}

func justUnder(distance float64) float64 { return distance * (1 - 1e-12) }

// onePart builds points on one chart, however coarse.
func onePart(sp *metric.Space, points []float64) ([]*Part[float64], *Searcher[float64]) {
	return buildParts(nil, Config{Space: sp, Workers: 1}, Source[float64]{Rows: points}, 0), NewSearcher[float64](sp)
}

func TestSearchAtTheEdgesOfTheChart(t *testing.T) {
	const n = BlockSize
	rng := rand.New(rand.NewPCG(4, 5))
	zero := func(_, _ int) float64 { return 0 }
	for _, c := range []struct {
		name  string
		space metric.Space
		// Each query puts the radius on point 0.
		point, query func(i, j int) float64
	}{
		{
			"squares underflow in float32", space(metric.Euclidean, 3),
			func(i, _ int) float64 { return max(1e-22*rng.Float64(), float64(bit(i == 1))) },
			func(_, _ int) float64 { return 1e-22 * rng.Float64() },
		},
		{"the query's norm underflows", space(metric.Euclidean, 3), zero, func(_, _ int) float64 { return 1e-200 }},
		{"manhattan diagonal", space(metric.Manhattan, 4), zero, func(_, _ int) float64 { return 1 }},
		{"chebyshev diagonal", space(metric.Chebyshev, 4), zero, func(_, _ int) float64 { return 1 }},
		{
			"just past the longest point", space(metric.Euclidean, 20),
			func(i, j int) float64 { return float64(bit(i == 0)) / float64(1+j) },
			func(i, j int) float64 { return (1 + 1e-14*float64(i)) / float64(1+j) },
		},
		{
			"from the center across a period", space(metric.Euclidean, 1, 0.7),
			func(i, _ int) float64 { return 1e-5 * (rng.Float64() - float64(bit(i == 0))) },
			func(_, _ int) float64 { return 1e-5 * rng.Float64() },
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			dim := c.space.Dim
			points := vectorOf[float64](n*dim, func(at int) float64 { return c.point(at/dim, at%dim) })
			parts, s := onePart(&c.space, points)
			for i := n; i < n+100; i++ {
				q := vectorOf[float64](dim, func(j int) float64 { return c.query(i, j) })
				var distances [n]float64
				s.One(q, 0)
				s.Distances(&distances, &s.probes[0].Query, points, everyPoint)
				for _, r := range []float64{distances[0], math.Nextafter(distances[0], 0), distances[0] * 0.75} {
					want := 0
					for _, distance := range distances {
						want += int(bit(distance <= r))
					}
					s.One(q, r)
					if s.Collect(parts); Count(s.Matches) != want {
						t.Fatalf("query %v, radius %v: found %d, want %d", q, r, Count(s.Matches), want)
					}
				}
			}
		})
	}
}

func TestAcceptingAllAllowsForTheNormsError(t *testing.T) {
	const dim = 8
	rng, sp := rand.New(rand.NewPCG(5, 5)), space(metric.Euclidean, dim)
	parts, s := onePart(&sp, make([]float64, BlockSize*dim))
	square := func(x float64) *big.Rat { r := new(big.Rat).SetFloat64(x); return r.Mul(r, r) }
	for range 20 {
		q, squares := vectorOf[float64](dim, func(int) float64 { return rng.Float64() }), new(big.Rat)
		for _, v := range q {
			squares.Add(squares, square(parts[0].index.chart.length(v)))
		}
		s.One(q, floats.Norm(q, 2))
		s.Enter(parts, 0)
		p := &s.probes[0]
		for range 100 {
			if s.aim(p) == allInside && squares.Cmp(square(p.inner)) > 0 {
				t.Fatalf("query %v: all accepted, though they are beyond inner, %v", q, p.inner)
			}
			p.radius = math.Nextafter(p.radius, math.Inf(1))
		}
	}
}

// TestBallsAllowForTheirOwnRounding aims at the nearest and furthest corners of a box.
func TestBallsAllowForTheirOwnRounding(t *testing.T) {
	const dims = asm.BallDims
	rng, boxes := rand.New(rand.NewPCG(6, 5)), newTree(dims, make([]cut, 1))
	for _, c := range []struct{ gap, size float64 }{{1, 0}, {1e-5, 1}, {1e-24, 0}} {
		for range 100 {
			q := vectorOf[float32](dims, func(int) float64 { return -c.gap * rng.Float64() })
			lo := vectorOf[float32](dims, func(int) float64 { return c.gap * rng.Float64() })
			hi := vectorOf[float32](dims, func(j int) float64 { return float64(lo[j]) + c.size*rng.Float64() })
			boxes.setBox(0, 0, lo, hi)
			ball := asm.Ball{Center: [dims]float32(q), Dims: dims}
			setLimits(&ball, apart(asm.Squares, q, lo)+underflow, -1)
			if touched, _ := ball.Boxes(boxes.node(0, 0)); touched != 1 {
				t.Fatalf("%+v: a ball misses the box that it touches", c)
			}
			setLimits(&ball, widest, justUnder(apart(asm.Squares, q, hi)))
			if _, inside := ball.Boxes(boxes.node(0, 0)); inside != 0 {
				t.Fatalf("%+v: a ball accepts a box whose corner is outside", c)
			}
		}
	}
}

func TestProjectionErrorBoundsTheMeasuredOne(t *testing.T) {
	const width, count = 64, 4
	rng, exact := rand.New(rand.NewPCG(7, 5)), newDirections(count, width)
	exact.orthonormalize(2)
	for _, c := range []struct {
		name                 string
		stretch, floor, norm float64
	}{
		{"components", 1, 0, 1},
		{"skewed basis", 1.001, 0, 1},
		{"short remainder", 1, 1e-6, 1},
		{"stored floor", 1, 0.1, 1e-9},
	} {
		used := newDirections(count, width)
		for i := range used {
			floats.ScaleTo(used[i], c.stretch, exact[i])
		}
		p := newProjection(used, newMatrix(2, width))
		p.floor = c.floor
		for range 20 {
			// The point is in the directions' span, so its exact remainder is the floor.
			y, want, got := make([]float64, width), make([]float64, panel), make([]float32, panel)
			for i, direction := range exact {
				want[i] = c.norm * rng.NormFloat64()
				floats.AddScaled(y, want[i], direction)
			}
			want[panel-1] = c.floor
			p.apply(got, converted[float32](y), width, 1)
			p.finish(got, floats.Dot(y, y), new([BlockSize]float64))
			if measured, bound := apart(asm.Squares, got, want), p.error(floats.Norm(y, 2)); measured == 0 || measured > bound {
				t.Fatalf("%s: the error is %v, want it above 0 and at most %v", c.name, measured, bound)
			}
		}
	}
}

// TestSketchRadiiAllowForRounding measures between computed sketches, since their codes' much
// larger errors would hide these.
func TestSketchRadiiAllowForRounding(t *testing.T) {
	const n, dim = 300, leadTierWidth
	rng, sp := rand.New(rand.NewPCG(8, 5)), space(metric.Euclidean, dim)
	points := vectorOf[float64](n*dim, func(at int) float64 { return twoClusters(1e3, diagonal)(rng, at/dim, at%dim) })
	parts, s := onePart(&sp, points)
	f, p := parts[0].index.filter.(*sketch[float64]), (*probe[float64])(nil)
	enter := func(row []float64, r float64) (lead, whole []float32) {
		s.One(row, r)
		s.Enter(parts, 0)
		p = &s.probes[0]
		s.aim(p)
		return slices.Clone(s.sketch.lead[:panel]), slices.Clone(s.plotted(0))
	}
	for i := range n - 3 {
		x, q := points[i*dim:][:dim], points[(i+3)*dim:][:dim]
		r := apart(asm.Squares, x, q)
		xLead, xWhole := enter(x, r)
		qLead, qWhole := enter(q, r)
		if d := apart(asm.Squares, xLead[:f.dims], qLead[:f.dims]); d*d > float64(p.ball.Outer) {
			t.Fatalf("point %d is %v away on the boxes' axes, past the ball's %v", i, d*d, p.ball.Outer)
		}
		for j, tier := range f.tiers {
			d := apart(asm.Squares, xLead, qLead)
			if tier.projection == nil {
				d = apart(asm.Squares, xWhole, qWhole)
			}
			if d > p.radii[j].outer || d < p.radii[j].inner {
				t.Fatalf("point %d is on the boundary, but %v away in tier %d, whose radii are %+v", i, d, j, p.radii[j])
			}
		}
	}
}

func TestCodeErrorBoundsTheMeasuredOne(t *testing.T) {
	const width = 1024
	rng, codes, zeros := rand.New(rand.NewPCG(9, 5)), make([]byte, width), make([]float32, width)
	// Scaling is all the error of a value that lands on a code, and the sum most of a clamped one's.
	for _, scaled := range []float64{100, 1e6} {
		for range 20 {
			scale := float32(1 + rng.Float64())
			x := vectorOf[float32](width, func(int) float64 { return scaled / float64(scale) })
			rounded, clipped, _ := asm.Quantize(codes, x, zeros, scale, math.MaxInt8, 0, 0)
			measured := math.Abs(float64(x[0])*float64(scale)-float64(codes[0])) * math.Sqrt(width)
			if bound := codeError(rounded, clipped, width); measured == 0 || measured > bound {
				t.Fatalf("at %v the error is %v, want it above 0 and at most %v", scaled, measured, bound)
			}
		}
	}
}

// TestSiftLeavesTheBoundaryUndecided uses a row that its codes hold exactly.
func TestSiftLeavesTheBoundaryUndecided(t *testing.T) {
	const width, code, step = 96, 100, 1.0 / 128
	rng, row := rand.New(rand.NewPCG(10, 5)), slices.Repeat([]float64{code * step}, width)
	codes := &rowCodes{width: width, codes: slices.Repeat([]byte{code}, width), steps: []float32{step}, errors: []float32{0}}
	for _, kind := range []metric.Kind{metric.Euclidean, metric.Manhattan, metric.Chebyshev} {
		sp := space(kind, width)
		s := NewSearcher[float64](&sp)
		s.Begin(1)
		s.index = &index[float64]{codes: codes}
		for i := range 100 {
			// A near query has only its own rounding, and a far one that needs none only the kernel's.
			p, offset := &s.probes[0], 1e-5*rng.Float64()
			q := vectorOf[float64](width, func(j int) float64 { return row[j] + offset })
			if p.norm = floats.Norm(q, 2); i%2 == 0 {
				q, p.norm = vectorOf[float64](width, func(int) float64 { return float64(-rng.Float32()) }), 0
			}
			s.coordinates, p.outer = converted[float32](q), apart(sp.Norm(), q, row)
			p.inner = justUnder(p.outer)
			hit := asm.Hit{Maybe: 1}
			if s.sift(&hit); hit.Maybe != 1 || hit.Sure != 0 {
				t.Fatalf("metric %d, query %d: got %+v", kind, i, hit)
			}
		}
	}
}

// TestLanesLeaveTheBoundaryUndecided uses a cell of two opposite corners of its cube.
func TestLanesLeaveTheBoundaryUndecided(t *testing.T) {
	rng, limit := rand.New(rand.NewPCG(11, 5)), float64(asm.CodeLimit())
	for _, c := range []struct {
		name  string
		width int
		// exact makes the scale 1, so that whole numbers are their own codes.
		exact bool
		query func(corner, draw float64) float64
	}{
		{"whole numbers", 16, true, func(corner, _ float64) float64 { return corner - float64(rng.IntN(40)) }},
		{"just outside", 16, false, func(corner, draw float64) float64 { return corner * (1 + 1e-5*draw) }},
		{"far outside", 1024, false, func(corner, draw float64) float64 { return corner * 1e3 * (1 + draw) }},
	} {
		tier, codes, lanes := newTier(nil, 2, c.width), make([]byte, c.width), make([]asm.Lane, 1)
		for range 50 {
			corner, draw := limit, rng.Float64()
			if !c.exact {
				corner = 1 + rng.Float64()
			}
			points := vectorOf[float32](2*c.width, func(at int) float64 { return corner * float64(1-at/c.width*2) })
			if c.exact {
				// An odd squared norm loses a half in the score.
				points[0], points[1], points[c.width], points[c.width+1] = 1, 0, -1, 0
			}
			g := tier.fill(0, points)
			q := vectorOf[float32](c.width, func(int) float64 { return c.query(corner, draw) })
			for i := range 2 {
				r := apart(asm.Squares, q, points[i*c.width:][:c.width])
				if !tier.aimLane(&lanes[0], codes, &g, q, r, justUnder(r)) {
					t.Fatalf("%s: the cell of point %d is rejected", c.name, i)
				}
				asm.Scan(lanes, codes, c.width, tier.frameCodes(0), tier.groups, 1, true)
				if maybe, sure := lanes[0].Maybe[0]>>i&1, lanes[0].Sure[0]>>i&1; maybe != 1 || sure != 0 {
					t.Fatalf("%s: point %d has maybe %d and sure %d", c.name, i, maybe, sure)
				}
			}
		}
	}
}

func TestSlabKeepsTheBoundary(t *testing.T) {
	t.Run("rounded coordinates", func(t *testing.T) { testSlabBoundary[float32](t, 1, 1, 1, 1e-5) })
	t.Run("products underflow", func(t *testing.T) { testSlabBoundary[float32](t, 1, 1, 1e-22, 1e-22) })
	t.Run("long axis", func(t *testing.T) { testSlabBoundary[float64](t, 1, 1+0x1p-21, 1, 1) })
	t.Run("rounded keys", func(t *testing.T) { testSlabBoundary[float64](t, 1024, 1, 1, 1e-13) })
}

// testSlabBoundary puts a point and a query on the axis, where their keys are furthest apart.
func testSlabBoundary[T asm.Float](t *testing.T, width int, axisLength, size, gap float64) {
	rng, sp, root := rand.New(rand.NewPCG(12, 5)), space(metric.Euclidean, width), math.Sqrt(float64(width))
	along := func(length float64) []T { return vectorOf[T](width, func(int) float64 { return length / root }) }
	s, f := NewSearcher[T](&sp), &slab[T]{width: width, axis: along(axisLength)}
	for range 100 {
		from := size * rng.Float64()
		to := from + gap*rng.Float64()
		q, x := along(from), along(to)
		f.keys = []float64{f.key(x, &s.distances)}
		p := &probe[T]{norm: from, outer: to - from, window: window{key: f.key(q, &s.distances)}}
		f.aim(s, p)
		asm.Sums(&s.distances, asm.Products, x, q, 1)
		if w := p.window; w.from != 0 || w.to != 1 || T(to*to/2)-T(s.distances[0]) > T(w.limit) {
			t.Fatalf("from %v, the point at %v is outside %+v", from, to, w)
		}
	}
}
