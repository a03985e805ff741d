package snn_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// Halving an odd subnormal rounds it, and the Manhattan norm adds up those errors.
func TestManySubnormalCoordinates(t *testing.T) {
	const dim, tiny = 20000, math.SmallestNonzeroFloat64
	if testing.Short() {
		t.Skip("subnormal arithmetic is slow")
	}
	point := slices.Repeat([]float64{tiny}, dim)
	point[0] = 2 * tiny
	ix, err := snn.New(slices.Repeat(point, 256), dim, snn.WithMetric(snn.Manhattan))
	noError(t, err)
	for r, want := range map[float64]int{(2*dim - 1) * tiny: 0, (2*dim + 1) * tiny: 256} {
		if got, err := ix.Count(slices.Repeat([]float64{-tiny}, dim), r); got != want || err != nil {
			t.Errorf("radius %v: got %d, %v, want %d", r, got, err, want)
		}
	}
}

func TestRescaledProductsAreSymmetric(t *testing.T) {
	data := []float64{1e300, 1e300, 9e-10, 1e300, -1e300, 1e-10}
	var products [2]float64
	for i := range products {
		ix, err := snn.New(data[3*i:][:3], 3, snn.WithMetric(snn.InnerProduct))
		noError(t, err)
		found, err := ix.Nearest(nil, data[3-3*i:][:3], 1)
		noError(t, err)
		products[i] = found[0].Distance
	}
	if products[0] != products[1] || math.Abs(products[0]-9e-20) > 1e-23 {
		t.Errorf("got %v one way and %v the other, want about 9e-20", products[0], products[1])
	}
}
