//go:build !purego && !noasm

package kernel

func centerKernel[U, T Float](dst []U, x []T, halfCenter []float64, scale float64) (squares, largest float64) {
	switch {
	case active == portable || len(x) < 8:
		return centerGo(dst, x, halfCenter, scale)
	case active >= avx512 && IsSingle[T]() && IsSingle[U]():
		return centerF32ToF32AVX512(address(dst), address(x), &halfCenter[0], len(x), scale)
	case active >= avx512 && IsSingle[T]():
		return centerF32ToF64AVX512(address(dst), address(x), &halfCenter[0], len(x), scale)
	case active >= avx512 && IsSingle[U]():
		return centerF64ToF32AVX512(address(dst), address(x), &halfCenter[0], len(x), scale)
	case active >= avx512:
		return centerF64ToF64AVX512(address(dst), address(x), &halfCenter[0], len(x), scale)
	case IsSingle[T]() && IsSingle[U]():
		return centerF32ToF32AVX2(address(dst), address(x), &halfCenter[0], len(x), scale)
	case IsSingle[T]():
		return centerF32ToF64AVX2(address(dst), address(x), &halfCenter[0], len(x), scale)
	case IsSingle[U]():
		return centerF64ToF32AVX2(address(dst), address(x), &halfCenter[0], len(x), scale)
	default:
		return centerF64ToF64AVX2(address(dst), address(x), &halfCenter[0], len(x), scale)
	}
}

func divideKernel[T Float](dst []float64, x []T, divisor float64) {
	whole := len(x) &^ 7
	switch {
	case active == portable || whole == 0:
		whole = 0
	case IsSingle[T]():
		divideF32AVX2(&dst[0], address(x), whole, divisor)
	default:
		divideF64AVX2(&dst[0], address(x), whole, divisor)
	}
	divideGo(dst[whole:], x[whole:], divisor)
}

func stretchKernel(lo, hi, rows []float32, stride, count int) {
	if active == portable {
		stretchGo(lo, hi, rows, stride, count)
		return
	}
	stretchAVX2(&lo[0], &hi[0], &rows[0], len(lo), stride, count)
}
