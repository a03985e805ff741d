// Package openblas lets gosnn share OpenBLAS with the program that imports it.
// It is empty without the build tag "openblas".
//
// Goroutines own the parallelism, so each call should run on one thread. But
// OpenBLAS's thread count belongs to the process (openblas_set_num_threads_local
// sets it too), and in an OpenMP build changing it frees buffers that running
// products still use. So the calls adapt to the library: see [Limit].
package openblas
