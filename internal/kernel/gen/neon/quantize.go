package neon

// quantize computes kernel.Quantize: a plain array of float32 is centered, scaled, clamped and rounded
// to a byte each, 16 at a time, and the squares of what the last two steps changed are summed.
func (g *gen) quantize() {
	g.function("quantizeNEON", "(dst, x, center *byte, n int, scale, limit float32, bias, fold int32) (rounded, clipped float32, sum int32)", func() {
		const rounded, clipped, sum, scale, top, bottom, bias, fold, values, centers, codes, other = 0, 1, 2, 3, 4, 5, 6, 7, 16, 20, 24, 28
		dst, x, center := g.arg("dst"), g.arg("x"), g.arg("center")
		g.clear(rounded, 3)
		g.spreadArg("scale", "S4", scale)
		g.spreadArg("limit", "S4", top)
		g.v(fneg, bottom, top)
		g.spreadArg("bias", "B16", bias)
		g.spreadArg("fold", "S4", fold)
		g.loop(g.arg("n"), 16, func() {
			g.load(x, values, quad)
			g.load(center, centers, quad)
			for i := range quad {
				y, clamped, code := values+i, centers+i, codes+i
				g.v(fsub, y, y, centers+i)
				g.v(fmul, y, y, scale)
				g.v(fmin, clamped, y, top)
				g.v(fmax, clamped, clamped, bottom)
				g.v(fsub, y, y, clamped)
				g.v(fmla, clipped, y, y)
				g.v(fcvtns, code, clamped)
				g.v(scvtf, other, code)
				g.v(fsub, other, other, clamped)
				g.v(fmla, rounded, other, other)
				g.v(add, other, code, fold)
				g.v(mla, sum, other, code)
			}
			g.v(uzp1, codes, codes, codes+1)
			g.v(uzp1, codes+2, codes+2, codes+3)
			g.v(uzp1, codes, codes, codes+2)
			g.v(add8, codes, codes, bias)
			g.store(dst, codes, 1)
		})
		for i, name := range []string{"rounded", "clipped", "sum"} {
			g.fold(f32, []op{fadd, fadd, add}[i], i, 1)
			g.resultLane(f32, name, i)
		}
	})
}
