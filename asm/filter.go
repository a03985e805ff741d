package asm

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
