package metric

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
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
		if s.Norm == kernel.Squares {
			gap.Mul(gap, gap)
		}
		total.Add(total, gap)
	}
	if s.Norm == kernel.Squares {
		total.Sqrt(total)
	}
	return total
}

// TestRadiiBracketTheEmbeddedDistance puts the radius on a point, which outer must then reach, and
// an ulp short of it, where inner must not. Each case makes a different margin the one that counts.
func TestRadiiBracketTheEmbeddedDistance(t *testing.T) {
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
		{"euclidean", Space{Descriptor: Euclidean, Dim: 20}, apart(1)},
		{"euclidean, subnormal", Space{Descriptor: Euclidean, Dim: 3}, apart(1e-322)},
		{"manhattan", Space{Descriptor: Manhattan, Dim: 20}, apart(1)},
		{"periodic", Space{Descriptor: Euclidean, Dim: 2, Period: []float64{0.7, 1000.1}}, apart(1e-6)},
		{"periodic, across the box", Space{Descriptor: Euclidean, Dim: 1, Period: []float64{0.7}}, func(int) (p, q float64) { return 0.7 - 1e-6*rng.Float64(), 1e-6 * rng.Float64() }},
		{"cosine", Space{Descriptor: Cosine, Dim: 5}, apart(1)},
		{"cosine, underflow", Space{Descriptor: Cosine, Dim: 3}, nearlyParallel},
		{"angular", Space{Descriptor: Angular, Dim: 3}, apart(1)},
		{"haversine", Space{Descriptor: Haversine, Dim: 2}, near(89, 1e-6)},
		{"inner product", Space{Descriptor: InnerProduct, Dim: 5}, near(1, 1e-4)},
		{"inner product, subnormal", Space{Descriptor: InnerProduct, Dim: 5}, apart(1e-161)},
		{"inner product, overflow", Space{Descriptor: InnerProduct, Dim: 5}, apart(1e154)},
	} {
		t.Run(c.name, func(t *testing.T) {
			m, width := NewMeter[float64](&c.space), c.space.Width()
			row := make([]float64, c.space.Dim)
			q := &Query[float64]{Row: make([]float64, c.space.Dim), Embedded: make([]float64, width)}
			for range 200 {
				for j := range row {
					row[j], q.Row[j] = c.pair(j)
				}
				m.Prepare(q)
				x, y, survey := row, q.Row, m.Survey(row)
				if c.space.Embeds() {
					x, y = make([]float64, width), q.Embedded
					m.Embed(x, row, survey)
				}
				var distances [kernel.BlockSize]float64
				m.Measure(&distances, q, row, 1)
				r, want := distances[0], embeddedDistance(&c.space, x, y)
				if r > math.MaxFloat64 {
					continue
				}
				if outer, _ := m.Radii(q, r, survey); want.Cmp(precise(outer)) > 0 {
					t.Fatalf("%v to %v is %v: outer is %v, short of %.20g", q.Row, row, r, outer, want)
				}
				short := math.Nextafter(r, math.Inf(-1))
				if short == r || short < 0 && !c.space.Similarity {
					continue
				}
				if _, inner := m.Radii(q, short, survey); want.Cmp(precise(inner)) <= 0 {
					t.Fatalf("%v to %v is %v: just below that, inner is %v and reaches %.20g", q.Row, row, r, inner, want)
				}
			}
		})
	}
}
