package kdtree

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Squares that are subnormal in float32 have more than a relative error, and the declaration still holds.
func TestRecordsWhoseSquaresUnderflow(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for _, size := range [][2]int{{200, 3}, {indexCount, 8}} {
		n := size[0]
		all := makeRecords(makePoints(n+20, size[1], func() float64 { return 1e-22 * rng.Float64() }), "float32")
		tree := New(slices.Clone(all[:n]), false)
		for _, q := range all[n:] {
			compareRecords(t, tree, all[:n], q)
		}
		if tree.Root.nodes != nil {
			t.Errorf("%v: gonum's tree took over", size)
		}
	}
}
