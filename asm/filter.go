package asm

import "math/bits"

// Filter writes to dst each position i where halves[i] − dots[i] <= limit, in order, and returns
// how many there are. It is the half-norm-minus-dot test of SNN. dst and dots need len(halves) elements.
func Filter[T Float](dst []int32, halves, dots []T, limit T) int {
	need(dst, len(halves))
	need(dots, len(halves))
	return filterKernel(dst, halves, dots, limit)
}

func filterGo[T Float](dst []int32, halves, dots []T, limit T, from int) int {
	kept := 0
	for i := from; i < len(halves); i++ {
		if halves[i]-dots[i] <= limit {
			dst[kept] = int32(i)
			kept++
		}
	}
	return kept
}

// Compress writes ids[i] to dst for each bit i of mask, in order, and returns how many it wrote.
func Compress(dst []int, ids []int64, mask uint64) int {
	count := bits.OnesCount64(mask)
	need(dst, count)
	need(ids, bits.Len64(mask))
	compressKernel(dst, ids, mask)
	return count
}

func compressGo(dst []int, ids []int64, mask uint64) {
	for at := 0; mask != 0; at, mask = at+1, mask&(mask-1) {
		dst[at] = int(ids[bits.TrailingZeros64(mask)])
	}
}
