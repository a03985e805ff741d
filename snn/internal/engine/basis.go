package engine

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/cblas"
	"github.com/gosnn/gosnn/lapacke"
)

type matrix = cblas.Matrix[float32]

// panel is the number of columns that the fastest products come in multiples of.
const panel = 32

func newMatrix(rows, cols int) matrix { return asMatrix(make([]float32, rows*cols), rows, cols) }

func asMatrix(data []float32, rows, cols int) matrix {
	return matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// plotSample returns sampled rows on the chart, stride wide and centered on their mean. Long rows
// are shortened, so that a few outliers decide neither the directions nor the spectrum.
func (b *builder[T]) plotSample(count, stride int) matrix {
	picks := b.sample(count)
	sample, squares := newMatrix(len(picks), stride), make([]float64, len(picks))
	for i, pick := range picks {
		plotRows(b, 0, sample.Data[i*stride:], stride, b.sourceRow(pick), squares[i:])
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
func columnSquares(m matrix) []float64 {
	squares := make([]float64, m.Cols)
	for i := range m.Rows {
		for j, v := range m.Data[i*m.Stride:][:m.Cols] {
			squares[j] += float64(v) * float64(v)
		}
	}
	floats.Scale(1/float64(m.Rows), squares)
	return squares
}

// directions are orthonormal vectors. How well they follow the data affects speed only.
type directions [][]float64

// axes returns the count coordinate axes along which the sample varies most.
func axes(sample matrix, width, count int) directions {
	d := newDirections(count, width)
	for i, column := range widestColumns(sample, width, count) {
		d[i][column] = 1
	}
	return d
}

func newDirections(count, width int) directions {
	return slices.Collect(slices.Chunk(make([]float64, count*width), width))
}

// principalDirections approximates the sample's first count right singular vectors by subspace
// iteration from its own rows, and puts them in order with a tall-skinny SVD.
func principalDirections(sample matrix, width, count int) directions {
	const iterations = 3
	d := newDirections(count, width)
	for i := range d {
		for j := range width {
			d[i][j] = float64(sample.Data[i*sample.Rows/count*sample.Stride+j])
		}
	}
	cols := roundUp(count, panel)
	scores, transposed, next := newMatrix(sample.Rows, cols), newMatrix(count, sample.Rows), newMatrix(count, sample.Cols)
	for range iterations {
		d.orthonormalize(1)
		cblas.Gemm(scores, sample, d.asColumns(sample.Cols, cols), false)
		// Scaling the scores to 1 keeps the second product from underflowing.
		scale := 1 / max(math.Sqrt(slices.Max(columnSquares(scores))), 0x1p-100)
		for i := range sample.Rows {
			for j, v := range scores.Data[i*cols:][:count] {
				transposed.Data[j*sample.Rows+i] = float32(float64(v) * scale)
			}
		}
		cblas.Gemm(next, transposed, sample, false)
		for i := range d {
			for j := range width {
				d[i][j] = float64(next.Data[i*next.Stride+j])
			}
		}
	}
	d = d.rotated()
	d.orthonormalize(2)
	return d
}

// rotated returns the combinations of d that are orthogonal, longest first.
func (d directions) rotated() directions {
	count, width := len(d), len(d[0])
	tall := make([]float64, width*count)
	for i, direction := range d {
		for j, v := range direction {
			tall[j*count+i] = v
		}
	}
	_, rotation, err := lapacke.SVD(tall, width, count)
	if err != nil {
		return d // they span the same space, in a worse order
	}
	out := newDirections(count, width)
	for i := range out {
		for j, weight := range rotation[i*count:][:count] {
			floats.AddScaled(out[i], weight, d[j])
		}
	}
	return out
}

// orthonormalize is Gram-Schmidt. A direction that the earlier ones already span, as in data of
// low rank, is replaced by a random one. Two passes make the result orthogonal to full precision.
func (d directions) orthonormalize(passes int) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i, v := range d {
		for {
			before := math.Sqrt(floats.Dot(v, v))
			for range passes {
				for _, earlier := range d[:i] {
					floats.AddScaled(v, -floats.Dot(v, earlier), earlier)
				}
			}
			if after := math.Sqrt(floats.Dot(v, v)); after > before*1e-6+1e-100 {
				floats.Scale(1/after, v)
				break
			}
			for j := range v {
				v[j] = rng.NormFloat64()
			}
		}
	}
}

// skew is the Frobenius norm of DDᵀ − I, which bounds D's distance from an orthonormal set.
func (d directions) skew() float64 {
	var squares float64
	for i, v := range d {
		for _, earlier := range d[:i] {
			dot := floats.Dot(v, earlier)
			squares += 2 * dot * dot
		}
		excess := floats.Dot(v, v) - 1
		squares += excess * excess
	}
	return math.Sqrt(squares)
}

// asColumns returns the directions as the columns of a matrix padded with zeros.
func (d directions) asColumns(rows, cols int) matrix {
	m := newMatrix(rows, cols)
	for i, direction := range d {
		for j, v := range direction {
			m.Data[j*cols+i] = float32(v)
		}
	}
	return m
}
