package asm

// Filter writes to dst each position i where halves[i] − dots[i] <= limit, in order, and returns
// how many there are. It is the half-norm-minus-dot test of SNN. dst and dots need len(halves) elements.
func Filter[T Float](dst []int32, halves, dots []T, limit T) int {
	if min(len(dst), len(dots)) < len(halves) {
		panic("asm: slice too short")
	}
	done, kept := filterKernel(dst, halves, dots, limit)
	for i := done; i < len(halves); i++ {
		if halves[i]-dots[i] <= limit {
			dst[kept] = int32(i)
			kept++
		}
	}
	return kept
}
