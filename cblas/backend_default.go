//go:build !openblas || !cgo

package cblas

import (
	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/gonum"
)

func gemv[T float](y []T, a Matrix[T], transpose bool, x []T) {
	if !kernelGemv(y, a, transpose, x) {
		gonumGemv(y, a, transpose, x)
	}
}

func gemm[T float](c, a, b Matrix[T], transposeB bool) {
	if !kernelGemm(c, a, b, transposeB) {
		gonumGemm(c, a, b, transposeB)
	}
}

func backend() (name, core string) { return "gonum", "" }

func use() {
	blas32.Use(gonum.Implementation{})
	blas64.Use(gonum.Implementation{})
}

func guard(fn func()) { fn() }
