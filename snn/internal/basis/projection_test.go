package basis

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/internal/kernel"
)

func TestProjectionErrorBoundsTheMeasuredOne(t *testing.T) {
	const width, count = 64, 4
	rng, exact := rand.New(rand.NewPCG(7, 5)), newDirections(count, width)
	exact.orthonormalize(2)
	for _, c := range []struct {
		name                 string
		stretch, floor, norm float64
	}{
		{"components", 1, 0, 1},
		{"skewed basis", 1.001, 0, 1},
		{"short remainder", 1, 1e-6, 1},
		{"stored floor", 1, 0.1, 1e-9},
	} {
		used := newDirections(count, width)
		for i := range used {
			floats.ScaleTo(used[i], c.stretch, exact[i])
		}
		p := NewProjection(used, newMatrix(2, width))
		p.floor = c.floor
		for range 20 {
			// The point is in the directions' span, so its exact remainder is the floor.
			y, want := make([]float64, width), make([]float64, Panel)
			for i, direction := range exact {
				want[i] = c.norm * rng.NormFloat64()
				floats.AddScaled(y, want[i], direction)
			}
			want[Panel-1] = c.floor
			rounded, got := make([]float32, width), make([]float32, Panel)
			for j, v := range y {
				rounded[j] = float32(v)
			}
			p.Apply(got, rounded, width, 1)
			p.Finish(got, floats.Dot(y, y), new([kernel.BlockSize]float64))
			var measured float64
			for j, v := range got {
				measured = math.Hypot(measured, float64(v)-want[j])
			}
			if bound := p.Error(floats.Norm(y, 2)); measured == 0 || measured > bound {
				t.Fatalf("%s: the error is %v, want it above 0 and at most %v", c.name, measured, bound)
			}
		}
	}
}
