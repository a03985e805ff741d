//go:build !purego && !noasm

package kernel

func scanKernel(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	if active == portable {
		scanGo(lanes, queries, stride, frame, groups, blocks, accept)
		return
	}
	codes, mask := address(frame), uint64(blocks)
	for l := 0; l < len(lanes); {
		out, query := address(lanes[l:]), address(queries[l*stride:])
		switch several := len(lanes)-l >= ScanLanes; {
		case several && inUse.dots:
			scan4Dot(out, query, stride, codes, groups, mask, accept)
			l += ScanLanes
		case several:
			scan4NEON(out, query, stride, codes, groups, mask, accept)
			l += ScanLanes
		case inUse.dots:
			scan1Dot(out, query, stride, codes, groups, mask, accept)
			l++
		default:
			scan1NEON(out, query, stride, codes, groups, mask, accept)
			l++
		}
	}
}
