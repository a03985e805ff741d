package metric

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
)

// The sizes straddle those at which Measure starts to scale, and the points differ by a few ulps.
func TestFloorIsNotAboveAnyDistance(t *testing.T) {
	const dim = 3
	rng := rand.New(rand.NewPCG(4, 5))
	for _, d := range []*Descriptor{Euclidean, Manhattan, Chebyshev, InnerProduct} {
		m, reached := NewMeter[float64](&Space{Descriptor: d, Dim: dim}), 0
		for trial := range 2000 {
			size := math.Ldexp(1, []int{-1070, -530, -451, -450, -400, 0, 500, 511, 512, 513, 1022}[trial%11])
			q, rows := &Query[float64]{Row: make([]float64, dim)}, make([]float64, kernel.BlockSize*dim)
			lo, hi := make([]float64, dim), make([]float64, dim)
			for j := range dim {
				q.Row[j], lo[j], hi[j] = size*rng.NormFloat64()*float64(rng.IntN(2)), math.Inf(1), math.Inf(-1)
				center, spread := size*float64(rng.IntN(3)-1), size*[]float64{0, 1e-15, 1}[rng.IntN(3)]
				for at := j; at < len(rows); at += dim {
					rows[at] = center + spread*(rng.Float64()-0.5)
					lo[j], hi[j] = min(lo[j], rows[at]), max(hi[j], rows[at])
				}
			}
			floor := m.Floor(q, func() (_, _ []float64) { return lo, hi })
			var distances Distances
			m.Measure(&distances, q, rows, math.MaxUint64)
			for i, distance := range distances {
				if !(floor <= distance) {
					t.Fatalf("%s: from %v, %v is at %v, below the floor of %v", d.Name, q.Row, rows[i*dim:][:dim], distance, floor)
				}
				reached += int(kernel.Bit(floor == distance && (floor > 0 || d.Similarity)))
			}
		}
		if reached == 0 {
			t.Errorf("%s: no point was ever on the floor", d.Name)
		}
	}
}
