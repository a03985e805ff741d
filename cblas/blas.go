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

func gemmOn[T float](lib library, c, a, b Matrix[T], transposeB bool) {
	switch out := any(c.Data).(type) {
	case []float32:
		lib.Sgemm(blas.NoTrans, operation(transposeB), c.Rows, c.Cols, a.Cols,
			1, as[float32](a.Data), a.Stride, as[float32](b.Data), b.Stride, 0, out, c.Stride)
	case []float64:
		lib.Dgemm(blas.NoTrans, operation(transposeB), c.Rows, c.Cols, a.Cols,
			1, as[float64](a.Data), a.Stride, as[float64](b.Data), b.Stride, 0, out, c.Stride)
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
