//go:build !purego && !noasm

package kernel

func matMulKernel(c, a, b []float32, m, n, k, ldc, lda, ldb int) bool {
	if active == portable {
		return false
	}
	for j := 0; j < n; j += panelColumns {
		i := 0
		for ; i+4 <= m; i += 4 {
			for _, j := range [...]int{j, j + panelColumns/2} {
				matMul4NEON(&c[i*ldc+j], &a[i*lda], &b[j], k, ldc, lda, ldb)
			}
		}
		for ; i < m; i++ {
			matMul1NEON(&c[i*ldc+j], &a[i*lda], &b[j], k, ldc, lda, ldb)
		}
	}
	return true
}
