// Package cblas provides row-major matrix-vector and matrix-matrix products in
// float32 and float64.
//
// By default they run in Go, on gonum and our own vector kernel. With the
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
// one thread: parallelism belongs to the caller's goroutines. OpenBLAS's thread
// count is the program's, and is never changed: where OpenBLAS would start
// threads, a product is cut into tiles too small for that. Callers past
// GOMAXPROCS wait their turn (see [Guard]).
package cblas
