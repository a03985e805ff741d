//go:build !purego && !noasm

package kernel

import (
	"math/bits"
	"unsafe"
)

// packOrder lists the set bits of each byte, for AVX2 to pack the chosen lanes of a register.
var packOrder = func() (table [256][8]uint8) {
	for mask := range table {
		chosen := table[mask][:0]
		for lane := range uint8(8) {
			if mask>>lane&1 != 0 {
				chosen = append(chosen, lane)
			}
		}
	}
	return table
}()

func nthKernel[F Float](values []F, n int) F {
	switch {
	case active == portable || !IsSingle[F]():
		return nthGo(values, n)
	case active == avx2:
		return F(nthAVX2(address(values), len(values), n))
	}
	return F(nthAVX512(address(values), len(values), n))
}

func betweenKernel[F Float](dst, src []F, lo, hi F) (done, below, kept int) {
	switch done = len(src) &^ (Lanes - 1); {
	case active == portable || !IsSingle[F]():
		done = 0
	case active == avx2:
		below, kept = betweenAVX2(address(dst), address(src), &packOrder[0][0], done, float32(lo), float32(hi))
	default:
		below, kept = betweenAVX512(address(dst), address(src), nil, done, float32(lo), float32(hi))
	}
	return done, below, kept
}

func partitionKernel[E Float | int32, F Float](column, spare []E, keys []F, pivot F) (done, left int) {
	switch done = len(column) &^ (Lanes - 1); {
	case active == portable || !IsSingle[F]() || unsafe.Sizeof(E(0)) != 4:
		done = 0
	case active == avx2:
		left = partitionAVX2(address(column), address(spare), address(keys), &packOrder[0][0], done, float32(pivot))
	default:
		left = partitionAVX512(address(column), address(spare), address(keys), nil, done, float32(pivot))
	}
	return done, left
}

func momentsKernel[F Float](column []F, step, count int) (sum, squares F) {
	if active == portable || !IsSingle[F]() {
		return momentsGo(column, step, count)
	}
	s, q := momentsAVX2(address(column), step, count)
	return F(s), F(q)
}

func boundsKernel[F Float](values *[BlockSize]F, mask uint64) (lo, hi F) {
	if active == portable || !IsSingle[F]() {
		return boundsGo(values, mask)
	}
	least, most := boundsAVX2(address(values[:]), &packOrder[255][0], mask, float32(values[bits.TrailingZeros64(mask)%BlockSize]))
	return F(least), F(most)
}

func atMostKernel[F Float](values []F, limit F) uint64 {
	if active == portable || !IsSingle[F]() {
		return atMostGo(values, limit)
	}
	return atMostAVX2(address(values), len(values)&^(Lanes-1), float32(limit))
}
