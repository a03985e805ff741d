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

func boundsKernel[F Float](values *[BlockSize]F, mask uint64) (lo, hi F) {
	switch {
	case active == portable || mask == 0:
		return boundsGo(values, mask)
	case IsSingle[F]():
		return both[F](boundsF32NEON(address(values[:]), mask))
	}
	return both[F](boundsF64NEON(address(values[:]), mask))
}

func momentsKernel[F Float](column []F, step, count int) (sum, squares F) {
	switch {
	case active == portable:
		return momentsGo(column, step, count)
	case IsSingle[F]():
		return both[F](momentsF32NEON(address(column), step, count))
	}
	return both[F](momentsF64NEON(address(column), step, count))
}

func both[F, G Float](a, b G) (F, F) { return F(a), F(b) }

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
