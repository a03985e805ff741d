//go:build !purego && !noasm

package kernel

import (
	"slices"
	"unsafe"
)

func sumsKernel[T Float](out *[BlockSize]float64, t Term, q, rows []T, mask uint64) {
	switch {
	case active == portable:
		sumsGo(out, t, q, rows, mask)
	case active == avx2 && IsSingle[T]():
		sumsF32AVX2(out, uint8(t), address(q), address(rows), len(q), mask)
	case active == avx2:
		sumsF64AVX2(out, uint8(t), address(q), address(rows), len(q), mask)
	case IsSingle[T]():
		sumsF32AVX512(out, uint8(t), address(q), address(rows), len(q), mask)
	default:
		sumsF64AVX512(out, uint8(t), address(q), address(rows), len(q), mask)
	}
}

func dotsKernel[T Float](products, squares *[BlockSize]T, q, rows []T, mask uint64) {
	switch p, s := address(products[:]), address(squares[:]); {
	case active == portable:
		dotsGo(products, squares, q, rows, mask)
	case active == avx2 && IsSingle[T]():
		dotsF32AVX2(p, s, address(q), address(rows), len(q), mask)
	case active == avx2:
		dotsF64AVX2(p, s, address(q), address(rows), len(q), mask)
	case IsSingle[T]():
		dotsF32AVX512(p, s, address(q), address(rows), len(q), mask)
	default:
		dotsF64AVX512(p, s, address(q), address(rows), len(q), mask)
	}
}

func codeSumsKernel(out *[BlockSize]float32, t Term, q []float32, codes []byte, steps []float32, mask uint64) {
	switch active {
	case portable:
		codeSumsGo(out, t, q, codes, steps, mask)
	case avx2:
		codeSumsAVX2(out, uint8(t), unsafe.SliceData(q), unsafe.SliceData(codes), unsafe.SliceData(steps), len(q), mask)
	default:
		codeSumsAVX512(out, uint8(t), unsafe.SliceData(q), unsafe.SliceData(codes), unsafe.SliceData(steps), len(q), mask)
	}
}

// tailMasks is 16 lanes of zeros and 16 of ones.
var tailMasks = slices.Concat(make([]int32, Lanes), slices.Repeat([]int32{-1}, Lanes))

func roughSquaresKernel(out *[BlockSize]float32, q, rows []float32, mask uint64) bool {
	switch last := len(q) - 1; active {
	case portable:
		return false
	case avx2:
		roughSquaresAVX2(address(out[:]), address(q), address(rows), address(tailMasks[Lanes-7+last%8:]), len(q), mask)
	default:
		roughSquaresAVX512(address(out[:]), address(q), address(rows), address(tailMasks[1+last%Lanes:]), len(q), mask)
	}
	return true
}
