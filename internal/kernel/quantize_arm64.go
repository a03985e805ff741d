//go:build !purego && !noasm

package kernel

func quantizeKernel(dst []byte, x, center []float32, scale float32, limit, bias, fold int32) (rounded, clipped float32, sum int32) {
	if active == portable {
		return quantizeGo(dst, x, center, scale, limit, bias, fold)
	}
	return quantizeNEON(address(dst), address(x), address(center), len(x), scale, float32(limit), bias, fold)
}
