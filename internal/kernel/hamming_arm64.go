//go:build !purego && !noasm

package kernel

import "math"

func hammingKernel(masks, q, columns []uint64, stride, r int) {
	// The assembly counts in 16 bits.
	if active == portable || len(q)*64 >= math.MaxUint16 {
		hammingGo(masks, q, columns, stride, r)
		return
	}
	hammingNEON(address(masks), address(q), address(columns), len(masks), len(q), stride, max(min(r, len(q)*64)+1, 0))
}

func closeBytesKernel(masks []uint64, norm Term, q, columns []uint64, stride, r int) {
	switch limit := min(r, len(q)*8*math.MaxUint8) + 1; {
	case active == portable || norm == Absolutes && limit > math.MaxUint16:
		closeBytesGo(masks, norm, q, columns, stride, r)
	case norm == Largest:
		largestNEON(address(masks), address(q), address(columns), len(masks), len(q), stride, min(limit, math.MaxUint16))
	default:
		absolutesNEON(address(masks), address(q), address(columns), len(masks), len(q), stride, limit)
	}
}
