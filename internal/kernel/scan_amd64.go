//go:build !purego && !noasm

package kernel

import "unsafe"

func scanKernel(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	if active == portable {
		scanGo(lanes, queries, stride, frame, groups, blocks, accept)
		return
	}
	codes, mask, tiles := unsafe.SliceData(frame), uint64(blocks), len(lanes)/ScanLanes
	switch out, query := address(lanes), unsafe.SliceData(queries); {
	case tiles == 0:
	case active == avx2 && inUse.dots:
		scan4AVXVNNI(out, query, stride, codes, groups, mask, accept, tiles)
	case active == avx2:
		scan4AVX2(out, query, stride, codes, groups, mask, accept, tiles)
	case inUse.dots:
		scan4VNNI(out, query, stride, codes, groups, mask, accept, tiles)
	default:
		scan4AVX512(out, query, stride, codes, groups, mask, accept, tiles)
	}
	rest := lanes[tiles*ScanLanes:]
	if len(rest) == 0 {
		return
	}
	switch out, query := address(rest), unsafe.SliceData(queries[tiles*ScanLanes*stride:]); {
	case active == avx2 && inUse.dots:
		scan1AVXVNNI(out, query, stride, codes, groups, mask, accept, len(rest))
	case active == avx2:
		scan1AVX2(out, query, stride, codes, groups, mask, accept, len(rest))
	case inUse.dots:
		scan1VNNI(out, query, stride, codes, groups, mask, accept, len(rest))
	default:
		scan1AVX512(out, query, stride, codes, groups, mask, accept, len(rest))
	}
}
