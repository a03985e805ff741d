//go:build !amd64 || purego || noasm

package kernel

// The kernels that have assembly on amd64 alone.

func compressKernel(dst []int, ids []int64, matches []Match) { compressGo(dst, ids, matches) }

func nthKernel[F Float](values []F, n int) F { return nthGo(values, n) }

func leastKernel[F Float](sums *[FrameSize]F, children uint16) int { return leastGo(sums, children) }

func widenKernel([]int, []int32) (done int) { return 0 }

func pairsKernel[P Pair]([]P, int, []int32) (done int) { return 0 }

func roundToNibblesKernel(dst []byte, x []float32, axes *NibbleAxes) (squares, lost float32) {
	return roundToNibblesGo(dst, x, axes)
}

func scanNibblesKernel(masks *[FrameSize]uint64, q *NibbleQuery, frame []byte, blocks uint16) {
	scanNibblesGo(masks, q, frame, blocks)
}

func roughSquaresKernel(*[BlockSize]float32, []float32, []float32, uint64) bool { return false }
