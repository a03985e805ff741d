//go:build !openblas || !cgo

package lapacke

import (
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

var backend gonum.Implementation

func backendFor(int) lapack.Float64 { return backend }
