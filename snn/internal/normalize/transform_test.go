package normalize

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/snn/internal/metric"
)

func precise(x float64) *big.Float { return big.NewFloat(x).SetPrec(2048) }

func squaredDistance(x, y [2]float64) *big.Float {
	total := precise(0)
	for j := range x {
		gap := precise(x[j])
		gap.Sub(gap, precise(y[j]))
		total.Add(total, gap.Mul(gap, gap))
	}
	return total
}

func root(squared *big.Float) float64 {
	r, _ := new(big.Float).SetPrec(128).Sqrt(squared).Float64()
	return r
}

// The points of greatest and of no length are those for which the outer and the inner radius are tight.
func TestPulledRadiiKeepTheBoundary(t *testing.T) {
	rng, tr := rand.New(rand.NewPCG(1, 6)), &Transform{HalfCenter: make([]float64, 2), MaxNorm: 1}
	for trial := range 3000 {
		size, angle := math.Ldexp(300, []int{0, 4, 20, 40, 60, 490}[trial%6]), 7*rng.Float64()
		q := [2]float64{size * (1 + rng.Float64()), size * rng.NormFloat64() / 4}
		x := [2]float64{math.Cos(angle) * (1 - 1e-15), math.Sin(angle) * (1 - 1e-15)}
		if trial%5 == 0 {
			x = [2]float64{}
		}
		// A norm is a rounded sum, and may be off by a few ulps.
		norm := root(squaredDistance(q, [2]float64{})) * (1 + 0x1p-52*float64(rng.IntN(9)-4))
		f, r := tr.PullIn(norm), root(squaredDistance(q, x))
		if f*norm > 256 || f*norm < 128 {
			t.Fatalf("a norm of %v is pulled in to %v", norm, f*norm)
		}
		outer, inner := tr.Pulled(math.Nextafter(r, math.Inf(1)), math.Nextafter(r, 0), norm, f)
		if want := root(squaredDistance([2]float64{f * q[0], f * q[1]}, x)); !(inner < want && want <= outer) {
			t.Fatalf("from %v, %v is on the boundary, but %v is not between %v and %v", q, x, want, inner, outer)
		}
		if outer, inner = tr.Pulled(math.Inf(1), math.Inf(1), norm, f); !(inner > f*norm+1 && outer >= inner) {
			t.Fatalf("from %v, infinite radii became %v and %v", q, outer, inner)
		}
	}
}

func TestUncenterIsExactAndKeepsDifferencesFinite(t *testing.T) {
	for _, size := range []float64{1e-310, 1e-100, 1, 1e300} {
		for _, outlier := range []float64{0, math.MaxFloat64} {
			rng, rows := rand.New(rand.NewPCG(2, 6)), make([]float64, 200)
			for i := range rows {
				rows[i] = size * (5 + rng.Float64())
			}
			rows[17], rows[18] = outlier, -outlier
			p := NewPoints(&metric.Space{Descriptor: metric.Euclidean, Dim: 1}, rows, 1, false)
			Uncenter[float64](p)
			var got [1]float64
			for i, x := range rows {
				Row(p, 0, got[:], p.Row(i))
				lost := precise(x)
				lost.Sub(lost.Mul(lost, precise(p.Scale/2)), precise(got[0]))
				if math.Abs(got[0]) > 0x1p1020 || lost.Abs(lost).Cmp(precise(p.Underflow*0x1p-20)) > 0 {
					t.Fatalf("at scale %v, %v became %v", p.Scale, x, got[0])
				}
			}
		}
	}
}

func TestHalvingASubnormalLosesLessThanUnderflow(t *testing.T) {
	const tiny = math.SmallestNonzeroFloat64
	rows := make([]float64, 100)
	for i := range rows {
		rows[i] = tiny * float64(i)
	}
	p := NewPoints(&metric.Space{Descriptor: metric.Euclidean, Dim: 1}, rows, 1, false)
	var x, y [1]float64
	Row(p, 0, x[:], p.Row(0))
	Row(p, 0, y[:], p.Row(1))
	if lost := math.Abs(y[0] - x[0] - p.Length(tiny)); lost == 0 || lost*0x1p17 > p.Underflow {
		t.Errorf("at scale %v, each of up to 2^17 coordinates loses %v", p.Scale, lost)
	}
}
