package neon

// These compute kernel.Center, (x/2 − halfCenter)·scale in float64 with its sum of squares and largest
// magnitude; kernel.Divide; and kernel.Stretch, the least and greatest of each column of a row-major
// matrix. All read plain arrays, in multiples of eight elements; their callers do the tails.
func (g *gen) centerKernels() {
	for _, from := range floats {
		for _, into := range floats {
			g.function("center"+from.name+"To"+into.name+"NEON", "(dst, x, halfCenter *byte, n int, scale float64) (squares, largest float64)",
				func() { g.center(from, into) })
		}
		g.function("divide"+from.name+"NEON", "(dst, x *byte, n int, divisor float64)", func() { g.divide(from) })
	}
	g.function("stretchNEON", "(lo, hi, rows *byte, width, stride, count int)", g.stretch)
}

func (g *gen) center(from, into float) {
	const sums, tops, half, scale, values, centers, narrow = 0, 4, 8, 9, 16, 20, 24
	dst, x, center := g.arg("dst"), g.arg("x"), g.arg("halfCenter")
	g.spread(g.made("MOVD $0x3fe0000000000000"), "D2", half)
	g.spreadArg("scale", "D2", scale)
	g.clear(sums, 2*quad)
	g.loop(g.arg("n"), 8, func() {
		g.loadAs(from, f64, x, values)
		g.load(center, centers, quad)
		for i := range quad {
			y := values + i
			g.v(fmul.in(f64), y, y, half)
			g.v(fsub.in(f64), y, y, centers+i)
			g.v(fmul.in(f64), y, y, scale)
			g.v(fmla.in(f64), sums+i, y, y)
			g.v(fabs.in(f64), centers+i, y)
			if g.v(fmax.in(f64), tops+i, tops+i, centers+i); into == f32 {
				g.v(fcvtn.half(i), narrow+i/2, y)
			}
		}
		if into == f32 {
			g.store(dst, narrow, 2)
		} else {
			g.store(dst, values, quad)
		}
	})
	g.fold(f64, fadd, sums, quad)
	g.fold(f64, fmax, tops, quad)
	g.resultLane(f64, "squares", sums)
	g.resultLane(f64, "largest", tops)
}

func (g *gen) divide(f float) {
	const divisor = quad
	dst, x := g.arg("dst"), g.arg("x")
	g.spreadArg("divisor", "D2", divisor)
	g.loop(g.arg("n"), 8, func() {
		g.loadAs(f, f64, x, 0)
		for i := range quad {
			g.v(fdiv.in(f64), i, i, divisor)
		}
		g.store(dst, 0, quad)
	})
}

// stretch keeps the bounds of 16 columns, or of the last 8, in registers while it goes down the rows.
func (g *gen) stretch() {
	const least, greatest, values = 0, 4, 8
	lo, hi, rows, width, stride := g.arg("lo"), g.arg("hi"), g.arg("rows"), g.arg("width"), g.argBytes("stride", 4)
	for _, count := range []int{quad, 2} {
		g.loop(width, 4*count, func() {
			g.load(g.copyOf(lo), least, count)
			g.load(g.copyOf(hi), greatest, count)
			row := g.copyOf(rows)
			g.loop(g.arg("count"), 1, func() {
				g.do("VLD1.P (_)(_), _", row, stride, list(values, count, "B16"))
				for i := range count {
					g.v(fmin, least+i, least+i, values+i)
					g.v(fmax, greatest+i, greatest+i, values+i)
				}
			})
			g.store(lo, least, count)
			g.store(hi, greatest, count)
			g.do("ADD $_, _", num(16*count), rows)
		})
	}
}
