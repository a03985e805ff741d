package kernel

import "math"

// CodeLimit is the largest magnitude of a code that [Scan] takes. Without VNNI, portable Go included, four products are
// added in an int16, and 4·(2·63)·63 is the most that fits. NEON's dot product needs
// codes that are signed bytes too.
func CodeLimit() int32 {
	if active == neon || !inUse.dots {
		return 63
	}
	return math.MaxInt8
}

// Quantize turns x into integer codes c: y = (x − center)·scale in float32, clamped to ±limit and
// rounded to nearest. It stores the bytes c + bias in dst, and returns the squared lengths of what
// rounding and clamping changed, and Σ c·(c + fold).
// len(x) must be a multiple of 16, and limit at most 127.
func Quantize(dst []byte, x, center []float32, scale float32, limit, bias, fold int32) (rounded, clipped float32, sum int32) {
	need(x, (len(x)+15)&^15)
	need(center, len(x))
	need(dst, len(x))
	return quantizeKernel(dst, x, center, scale, limit, bias, fold)
}

func quantizeGo(dst []byte, x, center []float32, scale float32, limit, bias, fold int32) (rounded, clipped float32, sum int32) {
	for j, v := range x {
		y := float32((v - center[j]) * scale)
		clamped := max(-float32(limit), min(y, float32(limit)))
		code := int32(math.RoundToEven(float64(clamped)))
		dst[j] = byte(code + bias)
		rounded += (float32(code) - clamped) * (float32(code) - clamped)
		clipped += (y - clamped) * (y - clamped)
		sum += code * (code + fold)
	}
	return rounded, clipped, sum
}
