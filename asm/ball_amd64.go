//go:build !purego

package asm

import "unsafe"

// shape numbers the kernels' variants: Euclidean on open axes, then each norm on periodic ones.
func (b *Ball) shape() uint8 { return uint8(b.Norm) + uint8(bit(b.wraps())) }

func boxesKernel(b *Ball, node []float32) (touched, inside uint16) {
	switch active {
	case portable:
		return boxesGo(b, node)
	case avx2:
		return boxesAVX2(b.shape(), (*byte)(unsafe.Pointer(b)), unsafe.SliceData(node))
	}
	return boxesAVX512(b.shape(), (*byte)(unsafe.Pointer(b)), unsafe.SliceData(node))
}

func pointsKernel(hits []Hit, b *Ball, frame []float32, blocks uint16, first, query int32) int {
	tag := uint64(uint32(query))<<32 | uint64(uint32(first))
	switch active {
	case portable:
		return pointsGo(hits, b, frame, blocks, first, query)
	case avx2:
		return pointsAVX2(address(hits), b.shape(), (*byte)(unsafe.Pointer(b)), unsafe.SliceData(frame), uint64(blocks), tag)
	}
	return pointsAVX512(address(hits), b.shape(), (*byte)(unsafe.Pointer(b)), unsafe.SliceData(frame), uint64(blocks), tag)
}
