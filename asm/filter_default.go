//go:build !amd64 || purego || noasm

package asm

func filterKernel[T Float](_ []int32, _, _ []T, _ T) (done, kept int) { return 0, 0 }
