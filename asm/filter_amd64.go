//go:build !purego && !noasm

package asm

import (
	"unsafe"

	"github.com/gosnn/gosnn/internal/kernel"
)

func filterKernel[T Float](dst []int32, halves, dots []T, limit T) (done, kept int) {
	if done = len(halves) &^ 7; done == 0 || !kernel.Vectorized() {
		return 0, 0
	}
	h, d := (*byte)(unsafe.Pointer(&halves[0])), (*byte)(unsafe.Pointer(&dots[0]))
	if kernel.IsSingle[T]() {
		return done, filterF32AVX2(&dst[0], h, d, done, float32(limit))
	}
	return done, filterF64AVX2(&dst[0], h, d, done, float64(limit))
}
