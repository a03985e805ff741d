package direct

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

func precise(x float64) *big.Float { return big.NewFloat(x).SetPrec(256) }

// pair is a query and a point that have the same coordinate on each of dims axes.
type pair struct {
	dims int
	// period is +Inf for open axes.
	period, q, x float64
}

// distance returns the nearest float64 values below and above the pair's distance.
func (p pair) distance(norm kernel.Term) (below, above float64) {
	gap := precise(0).Sub(precise(p.q), precise(p.x))
	if around := precise(p.period); around.Sub(around, gap.Abs(gap)).Cmp(gap) < 0 {
		gap = around
	}
	switch dims := precise(float64(p.dims)); norm {
	case kernel.Squares:
		gap.Mul(gap, dims.Sqrt(dims))
	case kernel.Absolutes:
		gap.Mul(gap, dims)
	}
	distance, _ := gap.Float64()
	return math.Nextafter(distance, 0), math.Nextafter(distance, math.Inf(1))
}

// The pairs lie along a diagonal, so that their errors on all axes add up.
func TestBallsAllowForRoundedCoordinates(t *testing.T) {
	rng, open := rand.New(rand.NewPCG(1, 9)), math.Inf(1)
	near := func() (period, q, x float64) {
		q = 1 + 0.01*rng.Float64()
		return open, q, q + 1e-5*rng.NormFloat64()
	}
	acrossFrom := func(start float64) func() (period, q, x float64) {
		return func() (period, q, x float64) {
			period = 1 + rng.Float64()
			return period, start*period + 1e-5*rng.Float64(), (start+1)*period - 1e-5*rng.Float64()
		}
	}
	for name, draw := range map[string]func() (period, q, x float64){
		"near":                   near,
		"from the center":        func() (period, q, x float64) { return open, 0, 1 + rng.Float64() },
		"across, from the edge":  acrossFrom(-0.5),
		"across, from zero":      acrossFrom(0),
		"across, a long way":     func() (period, q, x float64) { return 1, 0, 0.5 + 0.02*rng.NormFloat64() },
		"across, most of a side": func() (period, q, x float64) { return 1, 0, 0.5 + 0.5*rng.Float64() },
	} {
		t.Run(name, func(t *testing.T) {
			rng = rand.New(rand.NewPCG(1, 9))
			for trial := range 600 {
				period, q, x := draw()
				p, norm := pair{[]int{1, 16}[trial%2], period, q, x}, []kernel.Term{kernel.Squares, kernel.Absolutes, kernel.Largest}[trial%3]
				checkPair[float32, float32](t, p, norm, false)
				checkPair[float64, float32](t, p, norm, false)
				checkPair[float64, float64](t, p, norm, true)
			}
		})
	}
}

func checkPair[F, S kernel.Float](t *testing.T, p pair, norm kernel.Term, exact bool) {
	q, x := p.q, p.x
	root, coordinates := math.Sqrt(float64(p.dims)), make([]F, p.dims)
	f := &Filter[S]{
		Boxes: tree.NewBoxes[S](nil, tree.Shape{Points: 1}, p.dims), columns: make([]S, p.dims*tree.BlockSize), stride: tree.BlockSize,
		accepts: true, exact: exact, norm: norm, maxNorm: math.Abs(x) * root, periodic: !math.IsInf(p.period, 1),
	}
	for j := range p.dims {
		f.axes, coordinates[j], f.columns[j*f.stride] = append(f.axes, j), F(q), S(x)
		f.lo[j], f.hi[j], f.period[j] = float64(S(x)), float64(S(x)), p.period
	}
	var ball kernel.Ball[F]
	center(f, &ball, coordinates)
	inner, outer := p.distance(norm)
	served := setRadius(f, &ball, &filter.Probe{Norm: math.Abs(q) * root, Outer: outer + normalize.Underflow, Inner: inner})
	hits := kernel.Points(make([]kernel.Hit, 0, tree.FanOut), nil, &ball, f.columns, f.stride, 1, 0, 0)
	if !served || len(hits) == 0 || hits[0].Maybe&1 == 0 || hits[0].Sure&1 != 0 {
		t.Fatalf("%T against %T, norm %d, %d axes of period %v: from %v, %v is on the boundary but got %+v", F(0), S(0), norm, p.dims, p.period, q, x, hits)
	}
}
