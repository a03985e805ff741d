//go:build openblas && cgo

package cblas

import (
	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/gosnn/gosnn/internal/openblas"
)

// A call to OpenBLAS costs about 90 ns before it does any work, so smaller
// products stay in Go. The sizes are in multiply-adds, from BenchmarkCrossover.
const (
	gonumGemvLimit = 2048
	// gonumRowCost is gonum's overhead for each row of a Gemv.
	gonumRowCost    = 64
	gonumGemmLimit  = 128
	kernelGemmLimit = 4096
)

func gemv[T float](y []T, a Matrix[T], transpose bool, x []T) {
	switch {
	case kernelGemv(y, a, transpose, x): // level with OpenBLAS at any size
	case a.Rows*(a.Cols+gonumRowCost) < gonumGemvLimit:
		gonumGemv(y, a, transpose, x)
	default:
		openblasGemv(y, a, transpose, x)
	}
}

func gemm[T float](c, a, b Matrix[T], transposeB bool) {
	switch size := c.Rows * c.Cols * a.Cols; {
	case size < kernelGemmLimit && !transposeB && matMul(c, a, b):
	case size < gonumGemmLimit:
		gonumGemm(c, a, b, transposeB)
	default:
		limit := openblas.CurrentLimit()
		whole := limit == openblas.Any || limit == openblas.Small && size <= openblas.SmallGemm
		// Our kernel beats tiles, unless it has to transpose B for few or short rows of A.
		beatsTiles := !transposeB || a.Rows >= 96 && a.Cols >= 16 || limit == openblas.Unbuffered && a.Rows >= 32
		if whole || !beatsTiles || !kernelGemm(c, a, b, transposeB) {
			openblasGemm(limit, c, a, b, transposeB)
		}
	}
}

func openblasGemv[T float](y []T, a Matrix[T], transpose bool, x []T) {
	// Tiles add to y, and OpenBLAS may apply beta = 0 as a multiplication, which keeps a stale NaN.
	clear(y)
	openblas.Run(func() {
		// Tiles cost a small product less than asking for the limit does.
		if a.Rows*a.Cols > openblas.SmallLevel2 && openblas.CurrentLimit() == openblas.Any {
			gemvOn(netlib.Implementation{}, y, a, transpose, x)
		} else {
			openblas.Gemv(transpose, a.Rows, a.Cols, a.Data, a.Stride, 1, x, 0, y, 0)
		}
	})
}

func openblasGemm[T float](limit openblas.Limit, c, a, b Matrix[T], transposeB bool) {
	openblas.Run(func() {
		switch limit {
		case openblas.Any:
			gemmOn(netlib.Implementation{}, c, a, b, transposeB, 0)
		case openblas.Small:
			rows, cols, depth := smallTile(c.Rows, c.Cols, a.Cols)
			gemmTiles(netlib.Implementation{}, c, a, b, transposeB, rows, cols, depth)
		case openblas.Unbuffered:
			for i := range c.Rows {
				clear(c.row(i))
			}
			openblas.Gemv(!transposeB, b.Rows, b.Cols, b.Data, b.Stride, c.Rows, a.Data, a.Stride, c.Data, c.Stride)
		}
	})
}

// smallTile cuts an m×k by k×n product into tiles of at most SmallGemm multiply-adds.
// Each tile packs its operands anew, which 128×64 results repay best.
func smallTile(m, n, k int) (rows, cols, depth int) {
	rows = min(m, 128)
	layers := (k-1)/(openblas.SmallGemm/(rows*min(n, 64))) + 1
	depth = (k-1)/layers + 1
	cols = openblas.SmallGemm / (rows * depth)
	if cols < n {
		cols &^= 15 // whole vectors
	}
	return rows, cols, depth
}

func backend() (name, core string) { return "openblas", openblas.Core() }

func use() {
	blas32.Use(netlib.Implementation{})
	blas64.Use(netlib.Implementation{})
}

func guard(fn func()) { openblas.Guard(fn) }
