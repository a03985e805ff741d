package metric

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTrigonometryAgreesWithPackageMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	for range 20000 {
		degrees := math.Ldexp(360*rng.Float64()-180, -rng.IntN(3)*rng.IntN(20))
		sin, cos := sinCosDegrees(degrees)
		wantSin, wantCos := math.Sincos(degrees * math.Pi / 180)
		if tolerance := 4e-16 * math.Abs(degrees*math.Pi/180); math.Abs(sin-wantSin) > 2*tolerance || math.Abs(cos-wantCos) > tolerance+3e-16 {
			t.Fatalf("%v degrees: got %v, %v, want %v, %v", degrees, sin, cos, wantSin, wantCos)
		}
		y, x := math.Ldexp(rng.Float64(), -rng.IntN(3)*rng.IntN(20)), rng.Float64()
		if got, want := atan2(y, x), math.Atan2(y, x); math.Abs(got-want) > 7e-16*want {
			t.Fatalf("atan2(%v, %v) = %v, want %v", y, x, got, want)
		}
	}
}

func TestReduceIsMod(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 5))
	for range 20000 {
		period := math.Ldexp(0.5+rng.Float64(), rng.IntN(2000)-1060)
		multiple := period * math.Trunc(math.Ldexp(rng.NormFloat64(), rng.IntN(60)))
		for _, x := range []float64{multiple, math.Nextafter(multiple, 0), multiple * (1 + rng.Float64())} {
			if got, want := reduce(x, period), math.Mod(x, period); got != want {
				t.Fatalf("reduce(%v, %v) = %v, want %v", x, period, got, want)
			}
		}
	}
}
