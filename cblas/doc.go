// Package cblas provides row-major matrix-vector and matrix-matrix products in
// float32 and float64.
//
// By default they run in Go, on gonum and the kernels of package asm. With the
// build tag "openblas", those large enough to repay a cgo call run on OpenBLAS
// through gonum's netlib. That build needs cgo and the library (Debian's
// libopenblas-dev), but no environment variable.
//
// Results are as accurate as a dot product summed in an unspecified order, with
// or without fused multiply-add, so their last bits differ between backends and
// processors.
//
// # Threads
//
// Every function but [Use] is safe for concurrent use, and a product runs on
// one thread: parallelism belongs to the caller's goroutines. To that end the
// first call that reaches OpenBLAS sets its thread count to 1, which holds for
// the whole process, and callers past GOMAXPROCS wait their turn (see [Guard]).
// Importing the package changes no setting.
package cblas
