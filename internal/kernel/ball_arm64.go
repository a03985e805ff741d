//go:build !purego && !noasm

package kernel

import (
	"math/bits"
	"unsafe"
)

func (b *Ball[F]) address() *byte { return (*byte)(unsafe.Pointer(b)) }

func boxesKernel[F, S Float](near *[FrameSize]F, b *Ball[F], node []S) (touched, inside uint16) {
	need(node, len(b.Center[:b.Dims])*2*FrameSize)
	switch out := (*byte)(unsafe.Pointer(near)); {
	case active == portable || b.Dims == 0:
		return boxesGo(near, b, node)
	case !IsSingle[S]():
		return boxesF64NEON(out, b.shape(), b.address(), address(node))
	case !IsSingle[F]():
		return boxesMixedNEON(out, b.shape(), b.address(), address(node))
	default:
		return boxesF32NEON(out, b.shape(), b.address(), address(node))
	}
}

func pointsKernel[F, S Float](hits []Hit, sums *[BlockSize]F, b *Ball[F], columns []S, stride int, blocks uint16, first, query int32) []Hit {
	needMatrix(columns, len(b.Center[:b.Dims]), bits.Len16(blocks)*BlockSize, stride)
	if active == portable {
		return pointsGo(hits, sums, b, columns, stride, blocks, first, query)
	}
	shape, tag := b.shape()+shapes*uint8(Bit(b.Extended)), uint64(uint32(query))<<32|uint64(uint32(first))
	return hits[:len(hits)+pointsNEON(hits[len(hits):len(hits)+FrameSize], sums, shape, false, b, b.Center[:], columns, stride, uint64(blocks), tag)]
}

func crossedKernel[F, S Float](hits []Hit, b *Ball[F], centers *Tile[F], queries uint64, columns []S, stride int, block int32) []Hit {
	needMatrix(columns, len(b.Center[:b.Dims]), BlockSize, stride)
	if active == portable {
		return crossedGo(hits, b, centers, queries, columns, stride, block)
	}
	return hits[:len(hits)+pointsNEON(hits[len(hits):len(hits)+BlockSize], nil, b.shape(), true, b, centers[0][:], columns, stride, queries, uint64(uint32(block)))]
}

func pointsNEON[F, S Float](room []Hit, sums *[BlockSize]F, shape uint8, crossed bool, b *Ball[F], center []F, columns []S, stride int, mask, tag uint64) (count int) {
	switch out := (*byte)(unsafe.Pointer(sums)); {
	case !IsSingle[S]():
		return pointsF64NEON(address(room), out, shape, crossed, b.address(), address(center), address(columns), stride, mask, tag)
	case !IsSingle[F]():
		return pointsMixedNEON(address(room), out, shape, crossed, b.address(), address(center), address(columns), stride, mask, tag)
	default:
		return pointsF32NEON(address(room), out, shape, crossed, b.address(), address(center), address(columns), stride, mask, tag)
	}
}
