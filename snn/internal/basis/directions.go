// Package basis finds the directions along which points vary most, and projects points onto them.
package basis

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/cblas"
	"github.com/gosnn/gosnn/lapacke"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Directions are orthonormal vectors. How well they follow the data affects speed only.
type Directions [][]float64

func newDirections(count, width int) Directions {
	return slices.Collect(slices.Chunk(make([]float64, count*width), width))
}

// Principal approximates the sample's first count right singular vectors by subspace
// iteration from its own rows, and puts them in order with a tall-skinny SVD.
func Principal(sample Matrix, width, count int) Directions {
	const iterations = 3
	d := newDirections(count, width)
	for i := range d {
		for j := range width {
			d[i][j] = float64(sample.Data[i*sample.Rows/count*sample.Stride+j])
		}
	}
	cols := tree.RoundUp(count, Panel)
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
func (d Directions) rotated() Directions {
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
func (d Directions) orthonormalize(passes int) {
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
func (d Directions) skew() float64 {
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
func (d Directions) asColumns(rows, cols int) Matrix {
	m := newMatrix(rows, cols)
	for i, direction := range d {
		for j, v := range direction {
			m.Data[j*cols+i] = float32(v)
		}
	}
	return m
}
