package filter

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// bracket returns the nearest float64 values below and above a Euclidean distance.
func bracket[F kernel.Float](x, y []F) (below, above float64) {
	total := new(big.Float).SetPrec(256)
	for j := range x {
		gap := big.NewFloat(float64(x[j])).SetPrec(256)
		gap.Sub(gap, big.NewFloat(float64(y[j])))
		total.Add(total, gap.Mul(gap, gap))
	}
	distance, _ := total.Sqrt(total).Float64()
	return math.Nextafter(distance, 0), math.Nextafter(distance, math.Inf(1))
}

type corners struct{ gap, size float64 }

func TestBallsAllowForTheirOwnRounding(t *testing.T) {
	testBalls[float32](t, normalize.Underflow, corners{1, 0}, corners{1e-5, 1}, corners{1e-24, 0}, corners{1e-22, 0})
	testBalls[float64](t, 0x1p-500, corners{1, 0}, corners{1e-5, 1}, corners{1e-161, 0}, corners{1e-170, 0}, corners{1e160, 0})
}

// testBalls aims at the nearest and furthest corners of a box.
func testBalls[F kernel.Float](t *testing.T, underflow float64, cases ...corners) {
	const dims = kernel.BallDims
	rng, boxes := rand.New(rand.NewPCG(6, 5)), tree.NewBoxes[F](nil, tree.Shape{Points: 1}, dims)
	var near [tree.FanOut]F
	for _, c := range cases {
		for range 300 {
			ball := kernel.Ball[F]{Dims: dims}
			var lo, hi [dims]F
			for j := range dims {
				ball.Center[j], lo[j] = F(-c.gap*rng.Float64()), F(c.gap*rng.Float64())
				hi[j] = lo[j] + F(c.size*rng.Float64())
				boxes.Set(tree.Node{}, j, lo[j], hi[j])
			}
			_, outer := bracket(ball.Center[:], lo[:])
			SetLimits(&ball, outer+underflow, -1)
			if touched, inside := kernel.Boxes(&near, &ball, boxes.Under(boxes.Root())); touched&1 == 0 || inside != 0 {
				t.Fatalf("%T, %+v: a ball that only touches a box has touched %b and inside %b", F(0), c, touched, inside)
			}
			inner, _ := bracket(ball.Center[:], hi[:])
			SetLimits(&ball, math.Inf(1), inner)
			if _, inside := kernel.Boxes(&near, &ball, boxes.Under(boxes.Root())); inside&1 != 0 {
				t.Fatalf("%T, %+v: a ball accepts a box whose corner is outside", F(0), c)
			}
		}
	}
}
