//go:build !amd64 || purego

package asm

func supported() level { return portable }

func sumsKernel[T Float](out *[BlockSize]float64, t Term, q, rows []T, mask uint64) {
	sumsGo(out, t, q, rows, mask)
}

func codeSumsKernel(out *[BlockSize]float32, t Term, q []float32, codes []byte, steps []float32, mask uint64) {
	codeSumsGo(out, t, q, codes, steps, mask)
}

func prefetchKernel[E Float | byte | int64]([]E, int, uint64) {}

func filterKernel[T Float](dst []int32, halves, dots []T, limit T) int {
	return filterGo(dst, halves, dots, limit, 0)
}

func compressKernel(dst []int, ids []int64, mask uint64) { compressGo(dst, ids, mask) }

func centerKernel[U, T Float](dst []U, x []T, halfCenter []float64, scale float64) (squares, largest float64) {
	return centerGo(dst, x, halfCenter, scale)
}

func divideKernel[T Float](dst []float64, x []T, divisor float64) { divideGo(dst, x, divisor) }

func stretchKernel(lo, hi, rows []float32, stride, count int) { stretchGo(lo, hi, rows, stride, count) }

func quantizeKernel(dst []byte, x, center []float32, scale float32, limit, bias, fold int32) (rounded, clipped float32, sum int32) {
	return quantizeGo(dst, x, center, scale, limit, bias, fold)
}

func matMulKernel(_, _, _ []float32, _, _, _, _, _, _ int) bool { return false }

func boxesKernel(b *Ball, node []float32) (touched, inside uint16) { return boxesGo(b, node) }

func pointsKernel(hits []Hit, b *Ball, frame []float32, blocks uint16, first, query int32) int {
	return pointsGo(hits, b, frame, blocks, first, query)
}

func scanKernel(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	scanGo(lanes, queries, stride, frame, groups, blocks, accept)
}
