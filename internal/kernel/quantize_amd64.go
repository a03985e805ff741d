//go:build !purego && !noasm

package kernel

func quantizeKernel(dst []byte, x, center []float32, scale float32, limit, bias, fold int32) (rounded, clipped float32, sum int32) {
	switch {
	case active == portable || len(x) == 0:
		return quantizeGo(dst, x, center, scale, limit, bias, fold)
	case active == avx2:
		return quantizeAVX2(&dst[0], &x[0], &center[0], len(x), scale, float32(limit), bias, fold)
	}
	return quantizeAVX512(&dst[0], &x[0], &center[0], len(x), scale, float32(limit), bias, fold)
}
