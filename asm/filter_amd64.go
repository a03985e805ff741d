//go:build !purego

package asm

func filterKernel[T Float](dst []int32, halves, dots []T, limit T) int {
	whole, kept := len(halves)&^7, 0
	switch {
	case active == portable || whole == 0:
		whole = 0
	case isSingle[T]():
		kept = filterF32AVX2(&dst[0], address(halves), address(dots), whole, float32(limit))
	default:
		kept = filterF64AVX2(&dst[0], address(halves), address(dots), whole, float64(limit))
	}
	return kept + filterGo(dst[kept:], halves, dots, limit, whole)
}

func compressKernel(dst []int, ids []int64, mask uint64) {
	switch active {
	case portable:
		compressGo(dst, ids, mask)
	case avx2:
		compressAVX2(address(dst), address(ids), mask)
	default:
		compressAVX512(address(dst), address(ids), mask)
	}
}
