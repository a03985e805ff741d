package kernel

import "math/bits"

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
