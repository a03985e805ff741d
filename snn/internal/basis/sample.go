package basis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/cblas"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/normalize"
)

// Matrix is row-major.
type Matrix = cblas.Matrix[float32]

// Panel is the number of columns that the fastest products come in multiples of.
const Panel = 32

func newMatrix(rows, cols int) Matrix { return asMatrix(make([]float32, rows*cols), rows, cols) }

func asMatrix(data []float32, rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// Sample returns normalized sampled rows, stride wide and centered on their mean. Long rows
// are shortened, so that a few outliers decide neither the directions nor the spectrum.
func Sample[T kernel.Float](p *normalize.Points[T], count, stride int) Matrix {
	picks := p.Pick(count)
	sample, squares := newMatrix(len(picks), stride), make([]float64, len(picks))
	for i, pick := range picks {
		squares[i], _ = normalize.Row(p, 0, sample.Data[i*stride:], p.Row(pick))
	}
	limit := 4 * slices.Sorted(slices.Values(squares))[len(picks)*9/10]
	mean := make([]float32, stride)
	for i, sum := range squares {
		weight, row := float32(1), sample.Data[i*stride:][:stride]
		if sum > limit && limit > 0 {
			weight = float32(math.Sqrt(limit / sum))
		}
		for j := range row {
			row[j] *= weight
			mean[j] += row[j]
		}
	}
	share := 1 / float32(len(picks))
	for i := range picks {
		row := sample.Data[i*stride:][:stride]
		for j, sum := range mean {
			row[j] -= sum * share
		}
	}
	return sample
}

// columnSquares returns each column's mean square.
func columnSquares(m Matrix) []float64 {
	squares := make([]float64, m.Cols)
	for i := range m.Rows {
		for j, v := range m.Data[i*m.Stride:][:m.Cols] {
			squares[j] += float64(v) * float64(v)
		}
	}
	floats.Scale(1/float64(m.Rows), squares)
	return squares
}

// Variance returns the total variance of a sample.
func Variance(sample Matrix) float64 { return floats.Sum(columnSquares(sample)) }

// WidestColumns returns the count of the first width columns of a sample that vary most.
func WidestColumns(sample Matrix, width, count int) []int {
	spread, columns := columnSquares(sample), make([]int, width)
	for j := range columns {
		columns[j] = j
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(spread[b], spread[a]) })
	return slices.Clone(columns[:count])
}
