package direct

import (
	"math"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
)

func center[F, S kernel.Float](f *Filter[S], ball *kernel.Ball[F], coordinates []F) {
	ball.Dims, ball.Norm, ball.Wraps = int32(f.Dims), f.norm, false
	for j, axis := range f.axes {
		ball.Center[j], ball.Period[j] = coordinates[axis], F(math.Inf(1))
	}
}

// setRadius gives a ball limits that allow for all rounding, or returns false if F would overflow.
func setRadius[F, S kernel.Float](f *Filter[S], ball *kernel.Ball[F], p *filter.Probe) bool {
	if !kernel.IsSingle[F]() {
		for _, x := range ball.Center[:f.Dims] {
			if !(math.Abs(float64(x)) <= 0x1p1022) || !f.exact && p.Norm > 0x1p500 {
				return false
			}
		}
	}
	margin := setMargin(f, ball, p)
	inner := p.Inner - margin
	if !f.accepts {
		inner = -1
	}
	filter.SetLimits(ball, p.Outer+margin, inner)
	return true
}

// setMargin sets a ball's periods, and returns its margin.
func setMargin[F, S kernel.Float](f *Filter[S], ball *kernel.Ball[F], p *filter.Probe) float64 {
	roundoff, periods := normalize.Roundoff, 0.0
	if !kernel.IsSingle[F]() {
		roundoff = 0x1p-52
	}
	if f.periodic {
		periods = setPeriods(f, ball, p.Outer)
	}
	return f.margin(roundoff, p.Norm, p.Outer, periods)
}

// margin bounds how far rounding the coordinates moves a distance of up to outer, in arithmetic of the
// given roundoff, from a query of the given norm, with the given sum of periods in play.
//
// Rounding the query moves it by at most the roundoff times ‖q‖, and rounding the point by that of its
// type times ‖q‖ + outer. The Manhattan norm of b coordinates is up to √b times longer. Across a period P,
// the two coordinates, their difference and P itself are at most P each.
func (f *Filter[S]) margin(roundoff, norm, outer, periods float64) float64 {
	if f.exact {
		return 4 * roundoff * periods
	}
	point := f.maxNorm
	if norm+outer < point {
		point = norm + outer
	}
	open := roundoff*norm + normalize.Roundoff*point
	if f.norm == kernel.Absolutes {
		open *= math.Sqrt(float64(f.Dims))
	}
	return open + (normalize.Roundoff+4*roundoff)*periods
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
	ball.Wraps = sum > 0
	return sum
}
