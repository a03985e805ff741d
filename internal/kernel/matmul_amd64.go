//go:build !purego && !noasm

package kernel

func matMulKernel(c, a, b []float32, m, n, k, ldc, lda, ldb int) bool {
	if active == portable {
		return false
	}
	for j := 0; j < n; j += panelColumns {
		for i := 0; i < m; {
			out, left, right := &c[i*ldc+j], &a[i*lda], &b[j]
			switch {
			case active > avx2 && m-i >= 8:
				matMul8AVX512(out, left, right, k, ldc, lda, ldb)
				i += 8
			case active > avx2:
				matMul1AVX512(out, left, right, k, ldc, lda, ldb)
				i++
			case m-i >= 3:
				matMul3AVX2(out, left, right, k, ldc, lda, ldb)
				i += 3
			default:
				matMul1AVX2(out, left, right, k, ldc, lda, ldb)
				i++
			}
		}
	}
	return true
}
