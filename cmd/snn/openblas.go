//go:build openblas && cgo

package main

import "github.com/gosnn/gosnn/internal/openblas"

// The process is ours, and with one thread OpenBLAS can be given whole products.
func init() { openblas.SetThreads(1) }
