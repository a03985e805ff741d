//go:build !purego && !noasm

package kernel

import "unsafe"

func roundToNibblesKernel(dst []byte, x []float32, axes *NibbleAxes) (squares, lost float32) {
	switch center, step, inverse := address(axes.Center), address(axes.Step), address(axes.Inverse); active {
	case portable:
		return roundToNibblesGo(dst, x, axes)
	case avx2:
		return roundToNibblesAVX2(address(dst), address(x), center, step, inverse, len(x))
	default:
		return roundToNibblesAVX512(address(dst), address(x), center, step, inverse, len(x))
	}
}

func scanNibblesKernel(masks *[FrameSize]uint64, q *NibbleQuery, frame []byte, blocks uint16) {
	switch query, groups := (*byte)(unsafe.Pointer(q)), len(q.Weights)/16; {
	case !inUse.dots:
		scanNibblesGo(masks, q, frame, blocks)
	case active == avx2:
		scanNibblesAVXVNNI(address(masks[:]), query, address(q.Weights), address(frame), groups, uint64(blocks))
	default:
		scanNibblesVNNI(address(masks[:]), query, address(q.Weights), address(frame), groups, uint64(blocks))
	}
}
