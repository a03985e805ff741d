package basis

import (
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
)

// CorrelatedBundles divides the first width columns of a sample into count bundles whose members rise and fall
// together, so that their sum loses little of their differences.
func CorrelatedBundles(sample Matrix, width, count int) (bundles [][]int) {
	// Looking only this far ahead keeps the work linear in the width.
	const window = 4 * kernel.BlockSize
	columns, lengths := make([]float32, width*sample.Rows), columnSquares(sample)
	column := func(j int) []float32 { return columns[j*sample.Rows:][:sample.Rows] }
	left := make([]int, width)
	for j := range left {
		left[j] = j
		for i := range column(j) {
			column(j)[i] = sample.Data[i*sample.Stride+j]
		}
	}
	var products [kernel.BlockSize]float64
	for ; count > 0; count-- {
		size := len(left) / count
		bundle, sum := []int{left[0]}, slices.Clone(column(left[0]))
		for left = left[1:]; len(bundle) < size; {
			best, most := 0, math.Inf(-1)
			for at, j := range left[:min(len(left), window)] {
				if kernel.Sums(&products, kernel.Products, sum, column(j), 1); products[0]/math.Sqrt(lengths[j]) > most {
					best, most = at, products[0]/math.Sqrt(lengths[j])
				}
			}
			for i, v := range column(left[best]) {
				sum[i] += v
			}
			bundle, left = append(bundle, left[best]), slices.Delete(left, best, best+1)
		}
		bundles = append(bundles, bundle)
	}
	return bundles
}
