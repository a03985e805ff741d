package codes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/internal/kernel"
)

func vectorOf[T kernel.Float](n int, value func(j int) float64) []T {
	x := make([]T, n)
	for j := range x {
		x[j] = T(value(j))
	}
	return x
}

func converted[U, T kernel.Float](x []T) []U {
	return vectorOf[U](len(x), func(j int) float64 { return float64(x[j]) })
}

var normOrders = map[kernel.Term]float64{kernel.Squares: 2, kernel.Absolutes: 1, kernel.Largest: math.Inf(1)}

// apart is a distance in float64, which is as good as exact beside the errors of float32.
func apart[T, U kernel.Float](norm kernel.Term, x []T, y []U) float64 {
	return floats.Distance(converted[float64](x), converted[float64](y), normOrders[norm])
}

func justUnder(distance float64) float64 { return distance * (1 - 1e-12) }

func TestCodeErrorBoundsTheMeasuredOne(t *testing.T) {
	const width = 1024
	rng, codes, zeros := rand.New(rand.NewPCG(9, 5)), make([]byte, width), make([]float32, width)
	// Scaling is all the error of a value that lands on a code, and the sum most of a clamped one's.
	for _, scaled := range []float64{100, 1e6} {
		for range 20 {
			scale := float32(1 + rng.Float64())
			x := vectorOf[float32](width, func(int) float64 { return scaled / float64(scale) })
			rounded, clipped, _ := kernel.Quantize(codes, x, zeros, scale, math.MaxInt8, 0, 0)
			measured := math.Abs(float64(x[0])*float64(scale)-float64(codes[0])) * math.Sqrt(width)
			if bound := codeError(rounded, clipped, width); measured == 0 || measured > bound {
				t.Fatalf("at %v the error is %v, want it above 0 and at most %v", scaled, measured, bound)
			}
		}
	}
}

// TestRefineLeavesTheBoundaryUndecided uses a row that its codes hold exactly.
func TestRefineLeavesTheBoundaryUndecided(t *testing.T) {
	const width, code, step = 96, 100, 1.0 / 128
	rng, row := rand.New(rand.NewPCG(10, 5)), slices.Repeat([]float64{code * step}, width)
	rows := &Rows{width: width, codes: slices.Repeat([]byte{code}, width), steps: []float32{step}, errors: []float32{0}}
	for _, norm := range []kernel.Term{kernel.Squares, kernel.Absolutes, kernel.Largest} {
		for i := range 100 {
			// A near query has only its own rounding, and a far one that needs none only the kernel's.
			offset := 1e-5 * rng.Float64()
			q := vectorOf[float64](width, func(j int) float64 { return row[j] + offset })
			length := floats.Norm(q, 2)
			if i%2 == 0 {
				q, length = vectorOf[float64](width, func(int) float64 { return float64(-rng.Float32()) }), 0
			}
			hit, r := kernel.Hit{Maybe: 1}, apart(norm, q, row)
			rows.Refine(&hit, new([kernel.BlockSize]float32), norm, converted[float32](q), length, r, justUnder(r))
			if hit.Maybe != 1 || hit.Sure != 0 {
				t.Fatalf("norm %d, query %d: got %+v", norm, i, hit)
			}
		}
	}
}

// A query at the row itself is as far from the codes as their error allows.
func TestRefineAllowsForTheCodesError(t *testing.T) {
	const width = 96
	rng, rows := rand.New(rand.NewPCG(13, 5)), NewRows(nil, 1, width)
	for _, norm := range []kernel.Term{kernel.Squares, kernel.Absolutes, kernel.Largest} {
		row, hit := vectorOf[float32](width, func(int) float64 { return rng.Float64() }), kernel.Hit{Maybe: 1}
		rows.Fill(0, row)
		if rows.Refine(&hit, new([kernel.BlockSize]float32), norm, row, 0, 0, -1); hit.Maybe != 1 || hit.Sure != 0 {
			t.Errorf("norm %d: got %+v", norm, hit)
		}
	}
}

// Scaling and the step are rounded, so a coordinate midway between two codes may be over half a step from its own.
func TestRefineAllowsForRoundingUnderChebyshev(t *testing.T) {
	const width = 16
	rng, rows := rand.New(rand.NewPCG(14, 5)), NewRows(nil, 1, width)
	for range 200 {
		largest := 0.5 + rng.Float64()
		row, hit := vectorOf[float32](width, func(j int) float64 { return largest * min(127, 127.5-float64(j)) / 127 }), kernel.Hit{Maybe: 1}
		rows.Fill(0, row)
		if rows.Refine(&hit, new([kernel.BlockSize]float32), kernel.Largest, row, 0, 0, -1); hit.Maybe != 1 {
			t.Fatalf("%v is not within 0 of itself", row)
		}
	}
}

// scanBlock returns what a tier's first block says of a query, and whether it took the far lane.
func scanBlock(tier *Tier, g *Grid, q []float32, outer, inner float64) (maybe, sure uint64, far bool) {
	codes, lanes := make([]byte, tier.Width), make([]kernel.Lane, 1)
	if !tier.SetLane(&lanes[0], codes, g, q, outer, inner) {
		return 0, 0, false
	}
	tier.Scan(lanes, codes, 0, 1, true)
	return lanes[0].Maybe[0], lanes[0].Sure[0], lanes[0].Shift > 0
}

// TestLanesLeaveTheBoundaryUndecided uses a grid of two opposite corners of its cube.
func TestLanesLeaveTheBoundaryUndecided(t *testing.T) {
	rng, limit := rand.New(rand.NewPCG(11, 5)), float64(kernel.CodeLimit())
	for _, c := range []struct {
		name  string
		width int
		// exact makes the scale 1, so that whole numbers are their own codes.
		exact, far bool
		query      func(corner, draw float64) float64
	}{
		{"whole numbers", 16, true, false, func(corner, _ float64) float64 { return corner - float64(rng.IntN(40)) }},
		{"between codes", 16, true, false, func(corner, draw float64) float64 { return corner * draw }},
		{"just outside", 16, false, false, func(corner, draw float64) float64 { return corner * (1 + 1e-5*draw) }},
		{"outside", 1024, false, false, func(corner, draw float64) float64 { return corner * (1 + 0.03*draw) }},
		{"far outside", 1024, false, true, func(corner, draw float64) float64 { return corner * 1e3 * (1 + draw) }},
		{"the longest codes", 4096, false, true, func(corner, _ float64) float64 { return corner * 3.999 }},
		{"past the longest shift", 16, false, true, func(corner, draw float64) float64 { return corner * 1e10 * (1 + draw) }},
	} {
		tier := NewTier(nil, 2, c.width)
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
			g := tier.Fill(0, points, nil)
			q := vectorOf[float32](c.width, func(int) float64 { return c.query(corner, draw) })
			for i := range 2 {
				r := apart(kernel.Squares, q, points[i*c.width:][:c.width])
				if maybe, sure, far := scanBlock(tier, &g, q, r, justUnder(r)); maybe>>i&1 != 1 || sure>>i&1 != 0 || far != c.far {
					t.Fatalf("%s: point %d: maybe is %b, sure %b and far %v", c.name, i, maybe&3, sure&3, far)
				}
			}
		}
	}
}

// TestLanesAlongOneAxis makes the errors of the points' and the query's codes count in full. With whole
// numbers there are none, which leaves only the rounding of scores.
func TestLanesAlongOneAxis(t *testing.T) {
	const width = 16
	rng, limit, tier := rand.New(rand.NewPCG(12, 5)), float64(kernel.CodeLimit()), NewTier(nil, kernel.BlockSize, width)
	for trial := range 400 {
		points, q := make([]float32, kernel.BlockSize*width), make([]float32, width)
		draw := func(whole bool) float32 {
			x := limit * (2*rng.Float64() - 1)
			if whole {
				x = math.Round(x)
			}
			return float32(x)
		}
		for i := range kernel.BlockSize {
			points[i*width] = draw(trial&1 == 0)
		}
		points[0], points[width] = float32(limit), float32(-limit)
		q[0] = draw(trial&2 == 0) * float32(math.Ldexp(1, []int{0, 1, 2, 3, 6, 12, 20, 32, 36}[trial/4%9]))
		g := tier.Fill(0, points, nil)
		if maybe, sure, _ := scanBlock(tier, &g, q, 0x1p50, 0x1p50); maybe&sure != math.MaxUint64 {
			t.Fatalf("from %v, the widest radius has maybe %b and sure %b", q[0], maybe, sure)
		}
		for i := range kernel.BlockSize {
			r := math.Abs(float64(q[0]) - float64(points[i*width]))
			if maybe, sure, _ := scanBlock(tier, &g, q, r, math.Nextafter(r, -1)); maybe>>i&1 != 1 || sure>>i&1 != 0 {
				t.Fatalf("from %v, the point at %v has maybe %d and sure %d", q[0], points[i*width], maybe>>i&1, sure>>i&1)
			}
		}
	}
}
