//go:build !(amd64 || arm64) || purego || noasm

package kernel

import "github.com/gosnn/gosnn/internal/godebug"

// The kernels that have assembly on both amd64 and arm64.

func supported(godebug.Settings) []instructionSet { return []instructionSet{portableSet} }

func sumsKernel[T Float](out *[BlockSize]float64, t Term, q, rows []T, mask uint64) {
	sumsGo(out, t, q, rows, mask)
}

func dotsKernel[T Float](products, squares *[BlockSize]T, q, rows []T, mask uint64) {
	dotsGo(products, squares, q, rows, mask)
}

func codeSumsKernel(out *[BlockSize]float32, t Term, q []float32, codes []byte, steps []float32, mask uint64) {
	codeSumsGo(out, t, q, codes, steps, mask)
}

func prefetchKernel[E Float | byte | int64]([]E, int, uint64) {}

func centerKernel[U, T Float](dst []U, x []T, halfCenter []float64, scale float64) (squares, largest float64) {
	return centerGo(dst, x, halfCenter, scale)
}

func divideKernel[T Float](dst []float64, x []T, divisor float64) { divideGo(dst, x, divisor) }

func stretchKernel(lo, hi, rows []float32, stride, count int) { stretchGo(lo, hi, rows, stride, count) }

func quantizeKernel(dst []byte, x, center []float32, scale float32, limit, bias, fold int32) (rounded, clipped float32, sum int32) {
	return quantizeGo(dst, x, center, scale, limit, bias, fold)
}

func matMulKernel(_, _, _ []float32, _, _, _, _, _, _ int) bool { return false }

func boxesKernel[F, S Float](near *[FrameSize]F, b *Ball[F], node []S) (touched, inside uint16) {
	return boxesGo(near, b, node)
}

func pointsKernel[F, S Float](hits []Hit, sums *[BlockSize]F, b *Ball[F], columns []S, stride int, blocks uint16, first, query int32) []Hit {
	return pointsGo(hits, sums, b, columns, stride, blocks, first, query)
}

func betweenKernel[F Float](_, _ []F, _, _ F) (done, below, kept int) { return 0, 0, 0 }

func partitionKernel[E Float | int32, F Float](_, _ []E, _ []F, _ F) (done, left int) { return 0, 0 }

func atMostKernel[F Float](values []F, limit F) uint64 { return atMostGo(values, limit) }

func scanKernel(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	scanGo(lanes, queries, stride, frame, groups, blocks, accept)
}

func crossedKernel[F, S Float](hits []Hit, b *Ball[F], centers *Tile[F], queries uint64, columns []S, stride int, block int32) []Hit {
	return crossedGo(hits, b, centers, queries, columns, stride, block)
}

func packKernel(c *Candidates, hits []Hit, columns []float32, stride, dims int, labels []int32, offset int32) {
	packGo(c, hits, columns, stride, dims, labels, offset)
}

func listKernel(dst, values []int32, c *Candidates, b *Ball[float32], centers *Tile[float32], l *Listing, queries uint64) (left, unsure uint64) {
	return listInTurn(dst, values, c, b, centers, l, queries)
}

func listOne(dst, values []int32, c *Candidates, b *Ball[float32], centers *Tile[float32], query int, after, except int32) (count int, top float32) {
	return listOneGo(dst, values, c, b, centers, query, after, except)
}

func offerKernel(s *Shortlist, b *Ball[float32], columns []float32, stride int, mask uint64, tag int32) (worst int32, tested bool) {
	return offerGo(s, b, columns, stride, mask, tag)
}

func hammingKernel(masks, q, columns []uint64, stride, r int) {
	hammingGo(masks, q, columns, stride, r)
}

func boundsKernel[F Float](values *[BlockSize]F, mask uint64) (lo, hi F) {
	return boundsGo(values, mask)
}

func momentsKernel[F Float](column []F, step, count int) (sum, squares F) {
	return momentsGo(column, step, count)
}

func closeBytesKernel(masks []uint64, norm Term, q, columns []uint64, stride, r int) {
	closeBytesGo(masks, norm, q, columns, stride, r)
}
