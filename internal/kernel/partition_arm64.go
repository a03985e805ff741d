//go:build !purego && !noasm

package kernel

import "unsafe"

// squeezes has a row for each mask of four 32-bit lanes: the numbers of the marked lanes' bytes, and at 16 their count.
var squeezes = func() (table [16][32]byte) {
	for mask := range table {
		row := &table[mask]
		for i := range byte(16) {
			if mask>>(i/4)&1 != 0 {
				row[row[16]] = i
				row[16]++
			}
		}
	}
	return table
}()

func atMostKernel[F Float](values []F, limit F) uint64 {
	switch {
	case active == portable:
		return atMostGo(values, limit)
	case IsSingle[F]():
		return atMostF32NEON(address(values), len(values), float32(limit))
	}
	return atMostF64NEON(address(values), len(values), float64(limit))
}

func betweenKernel[F Float](dst, src []F, lo, hi F) (done, below, kept int) {
	if done = len(src) &^ (Lanes - 1); active == portable || !IsSingle[F]() || done == 0 {
		return 0, 0, 0
	}
	below, kept = betweenNEON(address(dst), address(src), &squeezes[0][0], done, float32(lo), float32(hi))
	return done, below, kept
}

func partitionKernel[E Float | int32, F Float](column, spare []E, keys []F, pivot F) (done, left int) {
	if done = len(column) &^ (Lanes - 1); active == portable || !IsSingle[F]() || unsafe.Sizeof(E(0)) != 4 || done == 0 {
		return 0, 0
	}
	return done, partitionNEON(address(column), address(spare), address(keys), &squeezes[0][0], done, float32(pivot))
}
