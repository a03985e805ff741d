package metric

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/asm"
)

func precise(x float64) *big.Float { return big.NewFloat(x).SetPrec(256) }

// embeddedDistance is the distance between two embeddings, to far more digits than float64 has.
func embeddedDistance(s *Space, x, y []float64) *big.Float {
	total := precise(0)
	for j := range x {
		gap := precise(x[j])
		gap.Abs(gap.Sub(gap, precise(y[j])))
		if s.Period != nil {
			if around := precise(s.Period[j]); around.Sub(around, gap).Cmp(gap) < 0 {
				gap = around
			}
		}
		if s.Norm() == asm.Squares {
			gap.Mul(gap, gap)
		}
		total.Add(total, gap)
	}
	if s.Norm() == asm.Squares {
		total.Sqrt(total)
	}
	return total
}

// TestReachBracketsTheEmbeddedDistance puts the radius on a point, which outer must then reach, and
// an ulp short of it, where inner must not. Each case makes a different margin the one that counts.
func TestReachBracketsTheEmbeddedDistance(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 5))
	type pair func(column int) (p, q float64)
	apart := func(size float64) pair {
		return func(int) (p, q float64) { return size * rng.NormFloat64(), size * rng.NormFloat64() }
	}
	near := func(size, gap float64) pair {
		return func(int) (p, q float64) {
			p = size * (2*rng.Float64() - 1)
			return p, p + gap*rng.NormFloat64()
		}
	}
	nearlyParallel := func(column int) (p, q float64) {
		if column == 0 {
			return 1, 1
		}
		return apart(1e-162)(column)
	}
	for _, c := range []struct {
		name  string
		space Space
		pair  pair
	}{
		{"euclidean", Space{Kind: Euclidean, Dim: 20}, apart(1)},
		{"euclidean, subnormal", Space{Kind: Euclidean, Dim: 3}, apart(1e-322)},
		{"manhattan", Space{Kind: Manhattan, Dim: 20}, apart(1)},
		{"periodic", Space{Kind: Euclidean, Dim: 2, Period: []float64{0.7, 1000.1}}, apart(1e-6)},
		{"cosine", Space{Kind: Cosine, Dim: 5}, apart(1)},
		{"cosine, underflow", Space{Kind: Cosine, Dim: 3}, nearlyParallel},
		{"angular", Space{Kind: Angular, Dim: 3}, apart(1)},
		{"haversine", Space{Kind: Haversine, Dim: 2}, near(89, 1e-6)},
		{"inner product", Space{Kind: InnerProduct, Dim: 5}, near(1, 1e-4)},
		{"inner product, subnormal", Space{Kind: InnerProduct, Dim: 5}, apart(1e-161)},
		{"inner product, overflow", Space{Kind: InnerProduct, Dim: 5}, apart(1e154)},
	} {
		t.Run(c.name, func(t *testing.T) {
			m, width := NewMeter[float64](&c.space), c.space.Width()
			row := make([]float64, m.Dim)
			q := &Query[float64]{Row: make([]float64, m.Dim), Embedded: make([]float64, width)}
			for range 200 {
				for j := range row {
					row[j], q.Row[j] = c.pair(j)
				}
				m.Prepare(q)
				x, y, lift := row, q.Row, m.Lift(row)
				if m.Embeds() {
					x, y = make([]float64, width), q.Embedded
					m.Embed(x, row, lift)
				}
				var distances [asm.BlockSize]float64
				m.Distances(&distances, q, row, 1)
				r, want := distances[0], embeddedDistance(&c.space, x, y)
				if outer, _ := m.Reach(q, r, lift); want.Cmp(precise(outer)) > 0 {
					t.Fatalf("%v to %v is %v: outer is %v, short of %.20g", q.Row, row, r, outer, want)
				}
				short := math.Nextafter(r, math.Inf(-1))
				if short == r || short < 0 && m.Kind != InnerProduct {
					continue
				}
				if _, inner := m.Reach(q, short, lift); want.Cmp(precise(inner)) <= 0 {
					t.Fatalf("%v to %v is %v: just below that, inner is %v and reaches %.20g", q.Row, row, r, inner, want)
				}
			}
		})
	}
}
