//go:build !purego && !noasm

package kernel

import (
	"math/bits"
	"unsafe"
)

func boxesKernel[F, S Float](near *[FrameSize]F, b *Ball[F], node []S) (touched, inside uint16) {
	need(node, len(b.Center[:b.Dims])*2*FrameSize)
	out, ball, shape := (*byte)(unsafe.Pointer(near)), (*byte)(unsafe.Pointer(b)), b.shape()
	if shape == 0 && b.Inner < 0 {
		shape = shapes
	}
	switch {
	case active == portable:
		return boxesGo(near, b, node)
	case !IsSingle[S]():
		return boxesF64AVX2(out, shape, ball, address(node))
	case !IsSingle[F]():
		return boxesMixedAVX2(out, shape, ball, address(node))
	case active == avx2:
		return boxesF32AVX2(out, shape, ball, address(node))
	}
	return boxesF32AVX512(out, shape, ball, address(node))
}

func pointsKernel[F, S Float](hits []Hit, sums *[BlockSize]F, b *Ball[F], columns []S, stride int, blocks uint16, first, query int32) []Hit {
	needMatrix(columns, len(b.Center[:b.Dims]), bits.Len16(blocks)*BlockSize, stride)
	room, out, ball := address(hits[len(hits):len(hits)+FrameSize]), (*byte)(unsafe.Pointer(sums)), (*byte)(unsafe.Pointer(b))
	// The first two variants are unrolled, and the last set is for an extended ball.
	shape, tag := 2+b.shape()+shapes*uint8(Bit(b.Extended)), uint64(uint32(query))<<32|uint64(uint32(first))
	if shape == 2 && sums == nil && IsSingle[F]() && b.Dims&^1 == 2 {
		shape = 3 - uint8(b.Dims)
	}
	var count int
	switch {
	case active == portable:
		return pointsGo(hits, sums, b, columns, stride, blocks, first, query)
	case !IsSingle[S]():
		count = pointsF64AVX2(room, out, shape, ball, address(columns), stride, uint64(blocks), tag)
	case !IsSingle[F]():
		count = pointsMixedAVX2(room, out, shape, ball, address(columns), stride, uint64(blocks), tag)
	case active == avx2:
		count = pointsF32AVX2(room, out, shape, ball, address(columns), stride, uint64(blocks), tag)
	default:
		count = pointsF32AVX512(room, out, shape, ball, address(columns), stride, uint64(blocks), tag)
	}
	return hits[:len(hits)+count]
}

func crossedKernel[F, S Float](hits []Hit, b *Ball[F], centers *Tile[F], queries uint64, columns []S, stride int, block int32) []Hit {
	needMatrix(columns, len(b.Center[:b.Dims]), BlockSize, stride)
	room, from, ball := address(hits[len(hits):len(hits)+BlockSize]), address(centers[0][:]), (*byte)(unsafe.Pointer(b))
	var count int
	switch tag := uint64(uint32(block)); {
	case active == portable:
		return crossedGo(hits, b, centers, queries, columns, stride, block)
	case !IsSingle[S]():
		count = crossedF64AVX2(room, from, b.shape(), ball, address(columns), stride, queries, tag)
	case !IsSingle[F]():
		count = crossedMixedAVX2(room, from, b.shape(), ball, address(columns), stride, queries, tag)
	case active == avx2:
		count = crossedF32AVX2(room, from, b.shape(), ball, address(columns), stride, queries, tag)
	default:
		count = crossedF32AVX512(room, from, b.shape(), ball, address(columns), stride, queries, tag)
	}
	return hits[:len(hits)+count]
}

func leastKernel[F Float](sums *[FrameSize]F, children uint16) int {
	if active == portable || !IsSingle[F]() {
		return leastGo(sums, children)
	}
	return leastAVX2(address(sums[:]), uint64(children))
}
