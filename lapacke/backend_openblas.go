//go:build openblas && cgo

package lapacke

/*
// Debian's OpenBLAS leaves LAPACKE out. Homebrew's has it, and there is no liblapacke.
#cgo !darwin LDFLAGS: -llapacke -lopenblas
*/
import "C"

import (
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/netlib/lapack/netlib"

	"github.com/gosnn/gosnn/internal/openblas"
)

var backend netlib.Implementation

// backendFor leaves to gonum a matrix whose SVD would pass OpenBLAS's limit:
// LAPACK's own calls cannot be cut into tiles.
func backendFor(elements int) lapack.Float64 {
	if limit := openblas.CurrentLimit(); limit == openblas.Any || limit == openblas.Small && elements <= openblas.SmallLevel2 {
		return backend
	}
	return gonum.Implementation{}
}
