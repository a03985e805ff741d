package kernel

const panelColumns = 32

// MatMul sets the m×n matrix c to a·b, where a is m×k and all are row-major with the given strides.
// It has no portable twin: it returns false, having done nothing, when no vector kernel is in use,
// a size is zero, or n is not a multiple of 32, and the caller then turns to a BLAS.
func MatMul(c, a, b []float32, m, n, k, ldc, lda, ldb int) bool {
	if min(m, n, k) <= 0 || n%panelColumns != 0 {
		return false
	}
	needMatrix(c, m, n, ldc)
	needMatrix(a, m, k, lda)
	needMatrix(b, k, n, ldb)
	return matMulKernel(c, a, b, m, n, k, ldc, lda, ldb)
}
