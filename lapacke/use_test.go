package lapacke

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/gosnn/gosnn/cblas"
)

// netlib is older than gonum, so check that mat still gets from it what it expects.
func TestUseKeepsMatsResults(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	square, tall := gaussian(rng, 9, 9), gaussian(rng, 9, 5)
	var gram mat.SymDense
	gram.SymOuterK(1, tall.T())
	column := func(values []float64) mat.Matrix { return mat.NewVecDense(len(values), values) }
	solve := func(a, b mat.Matrix) (mat.Matrix, bool) {
		var x mat.Dense
		return &x, x.Solve(a, b) == nil
	}
	operations := map[string]func() (mat.Matrix, bool){
		"LU": func() (mat.Matrix, bool) { return solve(square, tall) },
		"QR": func() (mat.Matrix, bool) { return solve(tall, square) },
		"LQ": func() (mat.Matrix, bool) { return solve(tall.T(), &gram) },
		"inverse": func() (mat.Matrix, bool) {
			var inverse mat.Dense
			return &inverse, inverse.Inverse(square) == nil
		},
		"Cholesky": func() (mat.Matrix, bool) {
			var cholesky mat.Cholesky
			ok := cholesky.Factorize(&gram)
			return cholesky.RawU(), ok
		},
		"SVD": func() (mat.Matrix, bool) {
			var svd mat.SVD
			ok := svd.Factorize(tall, mat.SVDThin)
			return column(svd.Values(nil)), ok
		},
		"eigenvalues": func() (mat.Matrix, bool) {
			var eigen mat.EigenSym
			ok := eigen.Factorize(&gram, true)
			return column(eigen.Values(nil)), ok
		},
	}
	want := map[string]mat.Matrix{}
	for name, operation := range operations {
		want[name], _ = operation()
	}

	before32, before64 := blas32.Implementation(), blas64.Implementation()
	t.Cleanup(func() {
		blas32.Use(before32)
		blas64.Use(before64)
		lapack64.Use(gonum.Implementation{})
	})
	cblas.Use()
	Use()
	for name, operation := range operations {
		if got, ok := operation(); !ok || !mat.EqualApprox(got, want[name], 1e-10) {
			t.Errorf("%s: ok %t, got\n%v\nwant\n%v", name, ok, mat.Formatted(got), mat.Formatted(want[name]))
		}
	}
}

func TestBackendMatchesCBLAS(t *testing.T) {
	name, _ := cblas.Backend()
	want := map[string]string{"gonum": "gonum.Implementation", "openblas": "netlib.Implementation"}[name]
	if got := fmt.Sprintf("%T", backend); got != want {
		t.Errorf("the backend is %s beside %s, want %s", got, name, want)
	}
}
