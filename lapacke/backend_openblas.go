//go:build openblas && cgo

package lapacke

// #cgo LDFLAGS: -llapacke -lopenblas
import "C"

import "gonum.org/v1/netlib/lapack/netlib"

var backend netlib.Implementation
