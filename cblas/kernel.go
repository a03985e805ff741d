package cblas

import (
	"slices"
	"sync"

	"github.com/gosnn/gosnn/internal/kernel"
)

// gonum's float32 products are many times slower than OpenBLAS's, so they are
// offered to the vector kernel first. The functions here report whether it took
// the product.

const (
	// panelWidth is the number of columns that kernel.MatMul works in.
	panelWidth = 32
	// minPackedRows is how many rows of A repay transposing B for the kernel.
	minPackedRows = 8
)

// panels holds the scratch space of matMulTransposed, as *[]float32.
var panels = sync.Pool{New: func() any { return new([]float32) }}

func kernelGemv[T float](y []T, a Matrix[T], transpose bool, x []T) bool {
	return transpose && matMul(Matrix[T]{1, len(y), len(y), y}, Matrix[T]{1, len(x), len(x), x}, a)
}

func kernelGemm[T float](c, a, b Matrix[T], transposeB bool) bool {
	if transposeB {
		return matMulTransposed(c, a, b)
	}
	return matMul(c, a, b)
}

func matMul[T float](c, a, b Matrix[T]) bool {
	out := as[float32](c.Data)
	return out != nil &&
		kernel.MatMul(out, as[float32](a.Data), as[float32](b.Data), c.Rows, c.Cols, a.Cols, c.Stride, a.Stride, b.Stride)
}

// matMulTransposed sets C = A Bᵀ by transposing B one panel at a time.
func matMulTransposed[T float](c, a, b Matrix[T]) bool {
	if as[float32](c.Data) == nil || c.Rows < minPackedRows || c.Cols < panelWidth || !kernel.Vectorized() {
		return false
	}
	scratch := panels.Get().(*[]float32)
	defer panels.Put(scratch)
	*scratch = slices.Grow((*scratch)[:0], b.Cols*panelWidth)[:b.Cols*panelWidth]
	panel := Matrix[T]{b.Cols, panelWidth, panelWidth, as[T](*scratch)}

	for start := 0; start < c.Cols; start += panelWidth {
		// The last panel overlaps the one before it, so as to be whole.
		first := min(start, c.Cols-panelWidth)
		for j := range panelWidth {
			for l, v := range b.row(first + j) {
				panel.Data[l*panelWidth+j] = v
			}
		}
		if !matMul(c.view(0, first, c.Rows, panelWidth), a, panel) {
			return false
		}
	}
	return true
}
