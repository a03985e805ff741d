package filter

import (
	"math"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/normalize"
)

// BallOperations times the roundoff bounds the relative error of a ball's sums, as a distance.
const BallOperations = kernel.BallDims + 8

// SetLimits gives a ball radii that allow for the rounding of its own sums.
func SetLimits[F kernel.Float](ball *kernel.Ball[F], outer, inner float64) {
	// A float32 sum never reaches most, and a float64 one that overflows must not be accepted.
	roundoff, least, most := normalize.Roundoff, 0x1p-120, 0x1p120
	if !kernel.IsSingle[F]() {
		roundoff, least, most = 0x1p-52, 0x1p-1000, 0x1p1000
	}
	outer, inner = outer*(1+BallOperations*roundoff), inner*(1-BallOperations*roundoff)
	if ball.Norm == kernel.Squares {
		outer, inner = outer*outer, inner*math.Abs(inner)
	}
	if outer > most {
		outer = math.Inf(1)
	}
	if inner > most {
		inner = most
	} else if !(inner >= least) { // one that underflows must not become zero, which would accept
		inner = -1
	}
	ball.Outer, ball.Inner = F(outer), F(inner)
}
