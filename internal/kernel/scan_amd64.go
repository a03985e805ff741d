//go:build !purego && !noasm

package kernel

import "unsafe"

func scanKernel(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	if active == portable {
		scanGo(lanes, queries, stride, frame, groups, blocks, accept)
		return
	}
	codes, mask := unsafe.SliceData(frame), uint64(blocks)
	for l := 0; l < len(lanes); {
		out, query := address(lanes[l:]), unsafe.SliceData(queries[l*stride:])
		if len(lanes)-l >= ScanLanes {
			switch {
			case active == avx2 && inUse.dots:
				scan4AVXVNNI(out, query, stride, codes, groups, mask, accept)
			case active == avx2:
				scan4AVX2(out, query, stride, codes, groups, mask, accept)
			case !inUse.dots:
				scan4AVX512(out, query, stride, codes, groups, mask, accept)
			default:
				scan4VNNI(out, query, stride, codes, groups, mask, accept)
			}
			l += ScanLanes
			continue
		}
		switch {
		case active == avx2 && inUse.dots:
			scan1AVXVNNI(out, query, stride, codes, groups, mask, accept)
		case active == avx2:
			scan1AVX2(out, query, stride, codes, groups, mask, accept)
		case !inUse.dots:
			scan1AVX512(out, query, stride, codes, groups, mask, accept)
		default:
			scan1VNNI(out, query, stride, codes, groups, mask, accept)
		}
		l++
	}
}
