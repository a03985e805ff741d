package basis

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/cblas"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Projection maps normalized coordinates to a sketch: their components along some directions and,
// optionally, the length of what remains. Exact sketches are no further apart than their points.
type Projection struct {
	basis Matrix
	// axes, unless nil, are the coordinates that are the components. basis then has only its size.
	axes []int
	// ErrorPerNorm bounds the error of a point's components, relative to its norm.
	ErrorPerNorm float64
	// floor, if not zero, puts the remainder's length in the last column, but no less than floor:
	// a short remainder is the root of a difference that has lost its digits.
	floor float64
	// Variance is the sample's variance that the components carry.
	Variance float64
	// Variances has that of each.
	Variances []float64
}

// NewProjection returns the projection onto d.
func NewProjection(d Directions, sample Matrix) *Projection {
	width := len(d[0])
	p := &Projection{basis: d.asColumns(width, tree.RoundUp(len(d), Panel))}
	// Each component is a float32 dot product of rounded coordinates and a rounded direction.
	p.ErrorPerNorm = 1.01*normalize.SumError(width)*math.Sqrt(float64(len(d))) + d.skew()
	return p.measured(sample)
}

// WidestAxes returns the projection onto the count coordinate axes along which the sample varies most.
func WidestAxes(sample Matrix, width, count int) *Projection {
	// Each component is a rounded coordinate. The rest of the error is for the remainder.
	p := &Projection{basis: Matrix{Cols: tree.RoundUp(count, Panel)}, axes: WidestColumns(sample, width, count), ErrorPerNorm: normalize.SumError(width)}
	return p.measured(sample)
}

func (p *Projection) measured(sample Matrix) *Projection {
	scores := newMatrix(sample.Rows, p.basis.Cols)
	p.Apply(scores.Data, sample.Data, sample.Stride, sample.Rows)
	p.Variances = columnSquares(scores)
	p.Variance = floats.Sum(p.Variances)
	return p
}

// Width is the number of elements of a sketch.
func (p *Projection) Width() int { return p.basis.Cols }

// KeepRemainder uses a spare last column for the remainder, if it is long enough to outweigh its error.
func (p *Projection) KeepRemainder(totalVariance float64) {
	if rest := totalVariance - p.Variance; rest > 100*p.ErrorPerNorm*totalVariance {
		p.floor = math.Sqrt(rest) / 2
	}
}

// Apply sets dst to the components of count rows.
func (p *Projection) Apply(dst, rows []float32, stride, count int) {
	switch {
	case p.axes != nil:
		for i := range count {
			sketch, row := dst[i*p.basis.Cols:][:p.basis.Cols], rows[i*stride:]
			for j, axis := range p.axes {
				sketch[j] = row[axis]
			}
			clear(sketch[len(p.axes):])
		}
	case count == 1:
		cblas.Gemv(dst, p.basis, true, rows)
	default:
		cblas.Gemm(asMatrix(dst, count, p.basis.Cols), Matrix{Rows: count, Cols: p.basis.Rows, Stride: stride, Data: rows}, p.basis, false)
	}
}

// Finish completes one sketch, given the point's squared norm.
func (p *Projection) Finish(sketch []float32, squares float64, scratch *[kernel.BlockSize]float64) {
	if p.floor > 0 {
		sketch = sketch[:p.basis.Cols]
		kernel.Sums(scratch, kernel.Products, sketch, sketch, 1)
		sketch[len(sketch)-1] = float32(math.Sqrt(max(squares-scratch[0], p.floor*p.floor)))
	}
}

// Error bounds the distance between the computed and exact sketches of a point of the given norm.
func (p *Projection) Error(norm float64) float64 {
	components := p.ErrorPerNorm * norm
	if p.floor == 0 {
		return components
	}
	// The remainder's square is off by at most this, and both its roots are at least floor.
	squared := (2 + 2*p.ErrorPerNorm) * components * norm
	return components + min(squared/(2*p.floor), math.Sqrt(squared)) + 2*normalize.Roundoff*(norm+p.floor)
}
