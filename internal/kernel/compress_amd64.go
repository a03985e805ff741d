//go:build !purego && !noasm

package kernel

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
