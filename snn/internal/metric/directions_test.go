package metric

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
)

// Nearly parallel vectors are where the plain cosine has no digits left.
func TestScreenAgreesWithMeasure(t *testing.T) {
	testScreen[float32](t, []float64{1, 1, 1e-22, 1e22, 3})
	testScreen[float64](t, []float64{1, 1, 1e-160, 1e160, 3})
}

func testScreen[T kernel.Float](t *testing.T, scales []float64) {
	const dim = 20
	rng := rand.New(rand.NewPCG(3, 5))
	for trial := range 40 {
		m := NewMeter[T](&Space{Descriptor: []*Descriptor{Cosine, Angular}[trial%2], Dim: dim})
		q, rows := Query[T]{Row: make([]T, dim), Embedded: make([]float64, dim)}, make([]T, kernel.BlockSize*dim)
		for j := range dim {
			x := rng.NormFloat64()
			q.Row[j] = T(x * scales[trial%len(scales)])
			for i := range kernel.BlockSize {
				rows[i*dim+j] = T((x + math.Ldexp(rng.NormFloat64(), -i)) * scales[i%len(scales)])
			}
		}
		m.Prepare(&q)
		var distances [kernel.BlockSize]float64
		m.Measure(&distances, &q, rows, math.MaxUint64)
		for _, at := range distances {
			for _, r := range []float64{at, math.Nextafter(at, 0)} {
				var want uint64
				for i, distance := range distances {
					want |= kernel.Bit(distance <= r) << i
				}
				if got, undecided := m.Screen(&q, rows, math.MaxUint64, r); got != want&^undecided {
					t.Fatalf("trial %d, radius %v: got %b, want %b", trial, r, got, want)
				}
			}
		}
	}
}
