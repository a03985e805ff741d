//go:build !purego

package asm

import (
	"unsafe"

	"github.com/klauspost/cpuid/v2"
)

// cpuid reports a vector extension only if the operating system saves its registers.
func supported() level {
	cpu := &cpuid.CPU
	switch {
	case !cpu.Supports(cpuid.AVX2, cpuid.FMA3, cpuid.BMI1, cpuid.BMI2, cpuid.POPCNT):
		return portable
	case !cpu.Supports(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ, cpuid.AVX512VL):
		return avx2
	case !cpu.Supports(cpuid.AVX512VNNI):
		return avx512
	}
	return avx512VNNI
}

func isSingle[T Float]() bool { return unsafe.Sizeof(T(0)) == 4 }

func address[E Float | int | int64 | Hit | Lane](s []E) *byte {
	return (*byte)(unsafe.Pointer(unsafe.SliceData(s)))
}
