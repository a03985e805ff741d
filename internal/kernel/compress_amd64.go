//go:build !purego && !noasm

package kernel

func compressKernel(dst []int, ids []int64, matches []Match) {
	switch active {
	case portable:
		compressGo(dst, ids, matches)
	case avx2:
		compressAVX2(address(dst), address(ids), address(matches), len(matches), len(dst))
	default:
		compressAVX512(address(dst), address(ids), address(matches), len(matches), len(dst))
	}
}

func widenKernel(dst []int, ids []int32) (done int) {
	if active == portable || len(ids) < 8 {
		return 0
	}
	widenAVX2(address(dst), address(ids), len(ids))
	return len(ids)
}

func pairsKernel[P Pair](dst []P, id int, others []int32) (done int) {
	if active == portable || len(others) < 4 {
		return 0
	}
	pairsAVX2(address(dst), address(others), id, len(others))
	return len(others)
}
