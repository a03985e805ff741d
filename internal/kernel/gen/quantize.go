package main

import "github.com/mmcloughlin/avo/operand"

// The quantize kernels compute kernel.Quantize: a plain array of float32 is centered, scaled, clamped
// and rounded to a byte each, and the squares of what the last two steps changed are summed.
func (g gen) quantizeKernels() {
	for _, s := range vectors {
		g.quantize(s)
	}
}

func (g gen) quantize(s isa) {
	g.begin("quantize"+s.name,
		"func(dst *byte, x, center *float32, n int, scale, limit float32, bias, fold int32) (rounded, clipped float32, sum int32)")
	dst, x, center, n, j := g.arg("dst"), g.arg("x"), g.arg("center"), g.arg("n"), g.zeroed()
	const rounded, clipped, sum, scale, top, bottom, bias, fold, y, clamped, code, tmp = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
	for _, i := range []int{rounded, clipped, sum} {
		g.clear(i)
	}
	g.VBROADCASTSS(g.slot("scale"), s.v(scale))
	g.VBROADCASTSS(g.slot("limit"), s.v(top))
	g.VSUBPS(s.v(top), s.v(sum), s.v(bottom))
	for i, name := range []string{"bias", "fold"} {
		g.VBROADCASTSS(g.slot(name), s.v(bias+i))
	}
	g.while("vector", j, n, s.bytes/4, func() {
		g.VMOVUPS(element(x, j, 4, 0), s.v(y))
		g.VSUBPS(element(center, j, 4, 0), s.v(y), s.v(y))
		g.VMULPS(s.v(scale), s.v(y), s.v(y))
		g.VMINPS(s.v(top), s.v(y), s.v(clamped))
		g.VMAXPS(s.v(bottom), s.v(clamped), s.v(clamped))
		g.VSUBPS(s.v(clamped), s.v(y), s.v(y))
		g.VFMADD231PS(s.v(y), s.v(y), s.v(clipped))
		g.VCVTPS2DQ(s.v(clamped), s.v(code))
		g.VCVTDQ2PS(s.v(code), s.v(tmp))
		g.VSUBPS(s.v(clamped), s.v(tmp), s.v(tmp))
		g.VFMADD231PS(s.v(tmp), s.v(tmp), s.v(rounded))
		g.VPADDD(s.v(fold), s.v(code), s.v(tmp))
		g.VPMULLD(s.v(code), s.v(tmp), s.v(tmp))
		g.VPADDD(s.v(tmp), s.v(sum), s.v(sum))
		if s.wide() {
			g.VPADDD(s.v(bias), s.v(code), s.v(code))
			g.VPMOVDB(s.v(code), element(dst, j, 1, 0))
			return
		}
		// Pack while the codes are signed bytes, which cannot saturate, and add the bias after.
		g.VEXTRACTI128(operand.U8(1), ymm(code), xmm(tmp))
		g.VPACKSSDW(xmm(tmp), xmm(code), xmm(code))
		g.VPACKSSWB(xmm(code), xmm(code), xmm(code))
		g.VPBROADCASTB(xmm(bias), xmm(tmp))
		g.VPADDB(xmm(tmp), xmm(code), xmm(code))
		g.VMOVQ(xmm(code), element(dst, j, 1, 0))
	})
	g.fold(s, f32, g.VADDPS, rounded, tmp)
	g.fold(s, f32, g.VADDPS, clipped, tmp)
	g.fold(s, f32, g.VPADDD, sum, tmp)
	for i, name := range []string{"rounded", "clipped", "sum"} {
		g.VMOVSS(xmm(i), g.slot(name))
	}
	g.end()
}
