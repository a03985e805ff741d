package codes

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// A neighbor on the boundary survives, whether the codes' rounding is the larger error or, in a clump
// that is small beside its offset, that of float32. The query is above its point on every axis, so
// that the sums lose nothing of the distance.
func TestBundlesKeepTheBoundary(t *testing.T) {
	const count, n = 16, tree.BlockSize
	random := rand.New(rand.NewPCG(1, 1))
	for norm, size := range map[kernel.Term]int{kernel.Absolutes: 3, kernel.Largest: 1} {
		dim, members := count*size, make([][]int, count)
		for j := range dim {
			members[j%count] = append(members[j%count], j)
		}
		for _, extent := range []float64{1, 0x1p-10, 0x1p-20} {
			g := NewBundles(nil, n, dim, norm, members)
			points, row, sums := make([]float64, n*dim), make([]float32, dim), make([]float32, n*count)
			for i := range n {
				for j := range dim {
					points[i*dim+j] = 1 + extent*random.Float64()
					row[j] = float32(points[i*dim+j])
				}
				g.Sum(sums[i*count:], row)
			}
			g.Fill(0, sums)
			for trial := range 50 * n {
				i, step := trial%n, extent*random.Float64()/16
				var squares, distance float64
				for j, x := range points[i*dim:][:dim] {
					q := x + step
					if row[j], squares = float32(q), squares+q*q; norm == kernel.Absolutes {
						distance += q - x
					} else {
						distance = max(distance, q-x)
					}
				}
				var masks [tree.FanOut]uint64
				g.Sum(sums, row)
				if g.Scan(&masks, new(BundleScratch), 0, 1, sums[:count], math.Sqrt(squares), distance); masks[0]>>i&1 == 0 {
					t.Fatalf("norm %d, extent %g: point %d is lost at its own distance, %g", norm, extent, i, distance)
				}
			}
		}
	}
}

// Scaling rounds in proportion to the way from the grid's center, which near the origin the allowance for
// normalizing does not cover. It takes a pair that is less than a step apart onto two ties, which round apart.
func TestChebyshevBundlesCoverTheScaling(t *testing.T) {
	const dim, count, n = 48, 32, tree.BlockSize
	random := rand.New(rand.NewPCG(2, 2))
	members, sums := make([][]int, count), make([]float32, n*count)
	for j := range members {
		members[j] = []int{j}
	}
	sums[0], sums[count] = -2, 252 // a step of 1, and the origin at code -125
	for i := 2; i < n; i++ {
		sums[i*count] = float32(-0.5 + 0x1p-17*random.Float64())
	}
	g := NewBundles(nil, n, dim, kernel.Largest, members)
	g.Fill(0, sums)
	for i := 2; i < n; i++ {
		var masks [tree.FanOut]uint64
		q := [count]float32{-sums[i*count]}
		length := float64(q[0])
		if g.Scan(&masks, new(BundleScratch), 0, 1, q[:], length, 2*length); masks[0]>>i&1 == 0 {
			t.Fatalf("point %d is lost at its own distance, %g", i, 2*length)
		}
	}
}
