package kernel

import "math"

// Center sets dst[j] to y[j] = (x[j]/2 − halfCenter[j])·scale, computed in float64, and returns
// Σ y² and max |y|. Halving first keeps the difference of any two finite values finite.
func Center[U, T Float](dst []U, x []T, halfCenter []float64, scale float64) (squares, largest float64) {
	need(dst, len(x))
	need(halfCenter, len(x))
	return centerKernel(dst, x, halfCenter, scale)
}

func centerGo[U, T Float](dst []U, x []T, halfCenter []float64, scale float64) (squares, largest float64) {
	dst, halfCenter = dst[:len(x)], halfCenter[:len(x)]
	var top uint64 // magnitudes order as their bits do, and integers compare without a branch
	for j, v := range x {
		y := (float64(float64(v)*0.5) - halfCenter[j]) * scale
		dst[j] = U(y)
		squares += y * y
		top = max(top, math.Float64bits(y)&math.MaxInt64)
	}
	return squares, math.Float64frombits(top)
}

// Divide sets dst[j] to x[j]/divisor, correctly rounded. dst and x may be the same slice.
func Divide[T Float](dst []float64, x []T, divisor float64) {
	need(dst, len(x))
	divideKernel(dst, x, divisor)
}

func divideGo[T Float](dst []float64, x []T, divisor float64) {
	for j, v := range x {
		dst[j] = float64(v) / divisor
	}
}

// Stretch widens the box from lo to hi until it holds count rows that start stride apart.
// len(lo) must be a multiple of 8.
func Stretch(lo, hi, rows []float32, stride, count int) {
	if count <= 0 || len(lo) == 0 {
		return
	}
	need(lo, (len(lo)+7)&^7)
	need(hi, len(lo))
	needMatrix(rows, count, len(lo), stride)
	stretchKernel(lo, hi, rows, stride, count)
}

func stretchGo(lo, hi, rows []float32, stride, count int) {
	for i := range count {
		for j, v := range rows[i*stride:][:len(lo)] {
			lo[j], hi[j] = min(lo[j], v), max(hi[j], v)
		}
	}
}
