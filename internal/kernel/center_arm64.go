//go:build !purego && !noasm

package kernel

func centerKernel[U, T Float](dst []U, x []T, halfCenter []float64, scale float64) (squares, largest float64) {
	whole := len(x) &^ 7
	switch to, from, center := address(dst), address(x), address(halfCenter); {
	case active == portable || whole == 0:
		return centerGo(dst, x, halfCenter, scale)
	case IsSingle[T]() && IsSingle[U]():
		squares, largest = centerF32ToF32NEON(to, from, center, whole, scale)
	case IsSingle[T]():
		squares, largest = centerF32ToF64NEON(to, from, center, whole, scale)
	case IsSingle[U]():
		squares, largest = centerF64ToF32NEON(to, from, center, whole, scale)
	default:
		squares, largest = centerF64ToF64NEON(to, from, center, whole, scale)
	}
	tailSquares, tailLargest := centerGo(dst[whole:], x[whole:], halfCenter[whole:], scale)
	return squares + tailSquares, max(largest, tailLargest)
}

func divideKernel[T Float](dst []float64, x []T, divisor float64) {
	whole := len(x) &^ 7
	switch {
	case active == portable || whole == 0:
		whole = 0
	case IsSingle[T]():
		divideF32NEON(address(dst), address(x), whole, divisor)
	default:
		divideF64NEON(address(dst), address(x), whole, divisor)
	}
	divideGo(dst[whole:], x[whole:], divisor)
}

func stretchKernel(lo, hi, rows []float32, stride, count int) {
	if active == portable {
		stretchGo(lo, hi, rows, stride, count)
		return
	}
	stretchNEON(address(lo), address(hi), address(rows), len(lo), stride, count)
}
