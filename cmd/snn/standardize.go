package main

import "math"

// standardizer returns a function that moves and scales rows in place, so that each column of data would have
// mean 0 and population standard deviation 1. A constant column is only moved.
func standardizer(data []float64, dim int) func(rows []float64) {
	n := float64(len(data) / dim)
	eachOf := func(rows []float64, fn func(column int, v *float64)) {
		for ; len(rows) > 0; rows = rows[dim:] {
			for j := range dim {
				fn(j, &rows[j])
			}
		}
	}
	each := func(fn func(column int, v *float64)) { eachOf(data, fn) }
	// Scaling by a power of two is exact, and keeps the squares in range.
	largest, exponent := make([]float64, dim), make([]int, dim)
	constant := make([]bool, dim)
	for j := range constant {
		constant[j] = true
	}
	each(func(j int, v *float64) {
		largest[j] = max(largest[j], math.Abs(*v))
		constant[j] = constant[j] && *v == data[j]
	})
	for j, v := range largest {
		_, exponent[j] = math.Frexp(v)
	}
	sum, squares := make([]float64, dim), make([]float64, dim)
	each(func(j int, v *float64) { sum[j] += math.Ldexp(*v, -exponent[j]) })
	centered := func(j int, v float64) float64 { return math.Ldexp(v, -exponent[j]) - sum[j]/n }
	each(func(j int, v *float64) {
		gap := centered(j, *v)
		squares[j] += float64(gap * gap) // the conversion forbids fusing, so all processors agree
	})
	first := make([]float64, dim)
	copy(first, data)
	return func(rows []float64) {
		eachOf(rows, func(j int, v *float64) {
			if constant[j] {
				*v -= first[j]
			} else {
				*v = centered(j, *v) / math.Sqrt(squares[j]/n)
			}
		})
	}
}
