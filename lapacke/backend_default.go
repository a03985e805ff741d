//go:build !openblas || !cgo

package lapacke

import "gonum.org/v1/gonum/lapack/gonum"

var backend gonum.Implementation
