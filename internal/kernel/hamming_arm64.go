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
