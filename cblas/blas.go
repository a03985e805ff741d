package cblas

import "gonum.org/v1/gonum/blas"

// library is the part of a BLAS that the products need. Both gonum's
// implementation and netlib's provide it.
type library interface {
	blas.Float32
	blas.Float64
}

func gemvOn[T float](lib library, y []T, a Matrix[T], transpose bool, x []T) {
	switch y := any(y).(type) {
	case []float32:
		lib.Sgemv(operation(transpose), a.Rows, a.Cols, 1, as[float32](a.Data), a.Stride, as[float32](x), 1, 0, y, 1)
	case []float64:
		lib.Dgemv(operation(transpose), a.Rows, a.Cols, 1, as[float64](a.Data), a.Stride, as[float64](x), 1, 0, y, 1)
	}
}

// gemmOn sets C to the product plus beta C.
func gemmOn[T float](lib library, c, a, b Matrix[T], transposeB bool, beta T) {
	switch out := any(c.Data).(type) {
	case []float32:
		lib.Sgemm(blas.NoTrans, operation(transposeB), c.Rows, c.Cols, a.Cols,
			1, as[float32](a.Data), a.Stride, as[float32](b.Data), b.Stride, float32(beta), out, c.Stride)
	case []float64:
		lib.Dgemm(blas.NoTrans, operation(transposeB), c.Rows, c.Cols, a.Cols,
			1, as[float64](a.Data), a.Stride, as[float64](b.Data), b.Stride, float64(beta), out, c.Stride)
	}
}

// gemmTiles multiplies in tiles of at most rows×depth by depth×cols.
func gemmTiles[T float](lib library, c, a, b Matrix[T], transposeB bool, rows, cols, depth int) {
	for j := 0; j < c.Cols; j += cols {
		for l := 0; l < a.Cols; l += depth {
			var panel Matrix[T]
			if transposeB {
				panel = b.view(j, l, cols, depth)
			} else {
				panel = b.view(l, j, depth, cols)
			}
			for i := 0; i < c.Rows; i += rows {
				gemmOn(lib, c.view(i, j, rows, cols), a.view(i, l, rows, depth), panel, transposeB, T(min(l, 1)))
			}
		}
	}
}

func operation(transpose bool) blas.Transpose {
	if transpose {
		return blas.Trans
	}
	return blas.NoTrans
}

// as returns s as a []U if that is its type, and nil otherwise.
func as[U, T float](s []T) []U {
	same, _ := any(s).([]U)
	return same
}
