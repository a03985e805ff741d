package direct

import (
	"math"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
)

func center[F, S kernel.Float](f *Filter[S], ball *kernel.Ball[F], coordinates []F) {
	ball.Dims, ball.Norm, ball.Wraps = int32(f.Dims), f.norm, f.norm != kernel.Squares
	for j, axis := range f.axes {
		ball.Center[j], ball.Period[j] = coordinates[axis], F(math.Inf(1))
	}
}

// setRadius gives a ball limits that allow for all rounding, or returns false if F would overflow.
//
// Rounding the query moves a distance by at most its roundoff times ‖q‖, and rounding a point near the
// boundary by that of its type times ‖q‖ + R. The Manhattan norm of b coordinates is up to √b times
// longer. Across a period P, the two coordinates, their difference and P itself are at most P each.
func setRadius[F, S kernel.Float](f *Filter[S], ball *kernel.Ball[F], p *filter.Probe) bool {
	roundoff := normalize.Roundoff
	if !kernel.IsSingle[F]() {
		roundoff = 0x1p-52
		for _, x := range ball.Center[:f.Dims] {
			if !(math.Abs(float64(x)) <= 0x1p1022) || !f.exact && p.Norm > 0x1p500 {
				return false
			}
		}
	}
	var margin, stored float64
	if !f.exact {
		stored = normalize.Roundoff
		margin = roundoff*p.Norm + stored*min(p.Norm+p.Outer, f.maxNorm)
		if f.norm == kernel.Absolutes {
			margin *= math.Sqrt(float64(f.Dims))
		}
	}
	if f.periodic {
		margin += (stored + 4*roundoff) * setPeriods(f, ball, p.Outer)
	}
	inner := p.Inner - margin
	if !f.accepts {
		inner = -1
	}
	filter.SetLimits(ball, p.Outer+margin, inner)
	return true
}

// setPeriods leaves an axis open unless a point within outer could be nearer across its period. It
// returns the sum of the other periods.
func setPeriods[F, S kernel.Float](f *Filter[S], ball *kernel.Ball[F], outer float64) (sum float64) {
	for j, period := range f.period[:f.Dims] {
		q := float64(ball.Center[j])
		ball.Period[j] = F(math.Inf(1))
		upper := q
		if ball.Extended {
			upper = float64(ball.Upper[j])
		}
		if farthest := max(upper-f.lo[j], f.hi[j]-q); farthest >= 0.49*period && farthest+outer >= 0.99*period {
			ball.Period[j], sum = F(period), sum+period
		}
	}
	ball.Wraps = sum > 0 || f.norm != kernel.Squares
	return sum
}
