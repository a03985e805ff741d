package chart

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Principal projects n points of dim > 2 coordinates on their first two
// principal components, which it estimates from a sample. row fills dst with point i.
func Principal(n, dim int, row func(dst []float64, i int)) (Plane, error) {
	plane := Plane{X: make([]float64, n), Y: make([]float64, n), XLabel: "principal component 1", YLabel: "principal component 2"}
	if n < 2 {
		return plane, nil
	}
	const sampleValues = 1 << 21
	random := rand.New(rand.NewPCG(1, 2))
	rows := min(n, max(64, sampleValues/dim))
	sample := mat.NewDense(rows, dim, nil)
	for i := range rows {
		source := i
		if rows < n {
			source = random.IntN(n)
		}
		row(sample.RawRowView(i), source)
	}

	// Work in units of the largest value, so that no square overflows.
	values := sample.RawMatrix().Data
	unit := max(floats.Norm(values, math.Inf(1)), 1e-300)
	floats.Scale(1/unit, values)
	mean := make([]float64, dim)
	for i := range rows {
		floats.AddScaled(mean, 1/float64(rows), sample.RawRowView(i))
	}
	for i := range rows {
		floats.Sub(sample.RawRowView(i), mean)
	}
	axes, singular, err := leadingAxes(sample, random)
	if err != nil {
		return Plane{}, err
	}
	if total := floats.Dot(values, values); total > 0 {
		plane.XLabel += fmt.Sprintf(" (%.0f%% of variance)", 100*singular[0]*singular[0]/total)
		plane.YLabel += fmt.Sprintf(" (%.0f%% of variance)", 100*singular[1]*singular[1]/total)
	}

	first, second := mat.Col(nil, 0, axes), mat.Col(nil, 1, axes)
	point := make([]float64, dim)
	for i := range n {
		row(point, i)
		floats.Scale(1/unit, point)
		floats.Sub(point, mean)
		plane.X[i], plane.Y[i] = unit*floats.Dot(point, first), unit*floats.Dot(point, second)
	}
	return plane, nil
}

// leadingAxes returns x's leading right singular vectors, as columns, and their
// singular values. Subspace iteration stays quick where a full SVD takes minutes.
func leadingAxes(x *mat.Dense, random *rand.Rand) (*mat.Dense, []float64, error) {
	const iterations, subspace = 10, 8
	rows, dim := x.Dims()
	k := min(subspace, rows, dim)
	axes := mat.NewDense(dim, k, nil)
	axes.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, axes)
	var scores, spanned mat.Dense
	var svd mat.SVD
	for range iterations {
		scores.Mul(x, axes)
		spanned.Mul(x.T(), &scores)
		if !svd.Factorize(&spanned, mat.SVDThinU) {
			return nil, nil, errors.New("the principal components did not converge")
		}
		svd.UTo(axes)
	}
	singular := svd.Values(nil) // of xᵀx
	for i, v := range singular {
		singular[i] = math.Sqrt(v)
	}
	return axes, singular, nil
}
