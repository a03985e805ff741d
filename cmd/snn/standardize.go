package main

import "math"

// standardize gives each column mean 0 and population standard deviation 1, in
// place. A constant column becomes 0.
func standardize(data []float64, dim int) {
	n := float64(len(data) / dim)
	each := func(fn func(column int, v *float64)) {
		for row := data; len(row) > 0; row = row[dim:] {
			for j := range dim {
				fn(j, &row[j])
			}
		}
	}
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
	each(func(j int, v *float64) {
		*v = math.Ldexp(*v, -exponent[j])
		sum[j] += *v
	})
	each(func(j int, v *float64) {
		*v -= sum[j] / n
		squares[j] += float64(*v * *v) // the conversion forbids fusing, so all processors agree
	})
	each(func(j int, v *float64) {
		if constant[j] {
			*v = 0
		} else {
			*v /= math.Sqrt(squares[j] / n)
		}
	})
}
