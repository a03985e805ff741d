package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/cblas"
)

// projection maps chart coordinates to a sketch: their components along some directions and,
// optionally, the length of what remains. Exact sketches are no further apart than their points.
type projection struct {
	basis matrix
	// errorPerNorm bounds the error of a point's components, relative to its norm.
	errorPerNorm float64
	// floor, if not zero, puts the remainder's length in the last column, but no less than floor:
	// a short remainder is the root of a difference that has lost its digits.
	floor float64
	// variance is the sample's variance that the components carry.
	variance float64
}

func newProjection(d directions, sample matrix) *projection {
	width := len(d[0])
	p := &projection{basis: d.asColumns(width, roundUp(len(d), panel))}
	// Each component is a float32 dot product of rounded coordinates and a rounded direction.
	p.errorPerNorm = 1.01*sumError(width)*math.Sqrt(float64(len(d))) + d.skew()
	scores := newMatrix(sample.Rows, p.basis.Cols)
	p.apply(scores.Data, sample.Data, sample.Stride, sample.Rows)
	p.variance = floats.Sum(columnSquares(scores))
	return p
}

// keepRemainder uses a spare last column for the remainder, if it is long enough to outweigh its error.
func (p *projection) keepRemainder(totalVariance float64) {
	if rest := totalVariance - p.variance; rest > 100*p.errorPerNorm*totalVariance {
		p.floor = math.Sqrt(rest) / 2
	}
}

// apply sets dst to the components of count rows.
func (p *projection) apply(dst, plotted []float32, stride, count int) {
	if count == 1 {
		cblas.Gemv(dst, p.basis, true, plotted)
		return
	}
	cblas.Gemm(asMatrix(dst, count, p.basis.Cols), matrix{Rows: count, Cols: p.basis.Rows, Stride: stride, Data: plotted}, p.basis, false)
}

// finish completes one sketch, given the point's squared norm.
func (p *projection) finish(sketch []float32, squares float64, scratch *[asm.BlockSize]float64) {
	if p.floor > 0 {
		sketch = sketch[:p.basis.Cols]
		asm.Sums(scratch, asm.Products, sketch, sketch, 1)
		sketch[len(sketch)-1] = float32(math.Sqrt(max(squares-scratch[0], p.floor*p.floor)))
	}
}

// error bounds the distance between the computed and exact sketches of a point of the given norm.
func (p *projection) error(norm float64) float64 {
	components := p.errorPerNorm * norm
	if p.floor == 0 {
		return components
	}
	// The remainder's square is off by at most this, and both its roots are at least floor.
	squared := (2 + 2*p.errorPerNorm) * components * norm
	return components + min(squared/(2*p.floor), math.Sqrt(squared)) + 2*roundoff*(norm+p.floor)
}
