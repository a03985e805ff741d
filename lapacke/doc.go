// Package lapacke provides the singular value decomposition of a tall or wide
// row-major matrix, without its left vectors.
//
// By default it runs on gonum. With the build tag "openblas" it runs on LAPACKE
// and OpenBLAS through gonum's netlib. That build needs cgo and the libraries
// (Debian's liblapacke-dev and libopenblas-dev), but no environment variable,
// and it shares package cblas's rules for threads: an SVD that OpenBLAS could
// not keep to one thread, or safely run beside the program's own calls, stays
// on gonum.
package lapacke
