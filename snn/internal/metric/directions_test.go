package metric

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
)

// Nearly parallel vectors are where the plain cosine has no digits left.
func TestScreenAgreesWithMeasure(t *testing.T) {
	const dim = 20
	rng := rand.New(rand.NewPCG(3, 5))
	for trial := range 40 {
		m := NewMeter[float64](&Space{Descriptor: []*Descriptor{Cosine, Angular}[trial%2], Dim: dim})
		scales := []float64{1, 1, 1e-160, 1e160, 3}
		q, rows := Query[float64]{Row: make([]float64, dim), Embedded: make([]float64, dim)}, make([]float64, kernel.BlockSize*dim)
		for j := range dim {
			x := rng.NormFloat64()
			q.Row[j] = x * scales[trial%len(scales)]
			for i := range kernel.BlockSize {
				rows[i*dim+j] = (x + math.Ldexp(rng.NormFloat64(), -i)) * scales[i%len(scales)]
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
