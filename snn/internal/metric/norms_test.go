package metric

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
)

// The scales make float32's squares underflow, be subnormal, be fine, and overflow.
func TestEuclideanScreenAgreesWithMeasure(t *testing.T) {
	rng, scales := rand.New(rand.NewPCG(4, 5)), []float64{1e-30, 1e-21, 1, 1, 1e18, 1e19, 1e37}
	for trial := range 70 {
		dim, scale := 16+rng.IntN(1<<(trial%9)), scales[trial%len(scales)]
		m := NewMeter[float32](&Space{Descriptor: Euclidean, Dim: dim})
		q, rows := Query[float32]{Row: make([]float32, dim)}, make([]float32, kernel.BlockSize*dim)
		for at := range rows {
			q.Row[at%dim], rows[at] = float32(rng.NormFloat64()*scale), float32(rng.NormFloat64()*scale)
		}
		var distances Distances
		m.Measure(&distances, &q, rows, math.MaxUint64)
		for _, at := range distances {
			for _, r := range []float64{at, math.Nextafter(at, 0), 0, math.Inf(1)} {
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

func TestMeasureInSpaceHasTheBitsOfSums(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(5, 5)), NewMeter[float64](&Space{Descriptor: Euclidean, Dim: 3})
	rows := make([]float64, 3*kernel.BlockSize)
	for at := range rows {
		rows[at] = rng.NormFloat64()
	}
	var distances, sums Distances
	m.Measure(&distances, &Query[float64]{Row: rows[:3]}, rows, math.MaxUint64)
	kernel.Sums(&sums, kernel.Squares, rows[:3], rows, math.MaxUint64)
	for i, sum := range sums {
		if distances[i] != math.Sqrt(sum) {
			t.Errorf("row %d: got %v, want %v", i, distances[i], math.Sqrt(sum))
		}
	}
}
