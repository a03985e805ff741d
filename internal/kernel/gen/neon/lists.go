package neon

// These compute kernel.Candidates' Pack and List. Candidates are float32 columns, one for each axis, and a
// column of int32 labels. Pack gathers them, 16 points at a time. List tests 32 at a time against one query,
// as in ball.go, and stores the values of those in range. It keeps the greatest sum that it let through,
// which tells whether any was too near the boundary to be sure of.
func (g *gen) listKernels() {
	g.function("packNEON", "(dst, dstLabels *byte, dstStride int, hits *byte, count int, columns, labels *byte, stride, dims int, table *byte, offset int32)", g.pack)
	g.function("listNEON", "(dst *byte, shape uint8, ball, center, columns, labels, values, table *byte, stride, n int, after, except int32) (count int, top float32)", func() {
		g.cases("shape", shapes, func(i int) { g.ball(i, f32, f32).list() })
	})
}

func (g *gen) pack() {
	const values, orders, offset = 0, 4, 8
	dstLabels, hits, table := g.arg("dstLabels"), g.arg("hits"), g.arg("table")
	columns, labels, stride, dstStride := g.arg("columns"), g.arg("labels"), g.argBytes("stride", 4), g.argBytes("dstStride", 4)
	toColumns := g.made("SUB _, _", dstLabels, g.arg("dst"))
	g.spreadArg("offset", "S4", offset)
	g.loop(g.arg("count"), 1, func() {
		mask, at := g.made("MOVD 8(_)", hits), g.made("MOVWU.P _(_)", num(hitSize), hits)
		g.do("LSL $_, _", log2(4*blockPoints), at)
		g.loop(g.constant(blockPoints/16), 1, func() {
			g.do("TST $0xffff, _", mask)
			g.unless("BEQ", func() {
				s := g.squeezer(table, mask, 0, orders)
				column, dst := g.made("ADD _, _", at, columns), g.made("ADD _, _", toColumns, dstLabels)
				g.loop(g.arg("dims"), 1, func() {
					g.do("VLD1.P (_)(_), _", column, stride, list(values, quad, "B16"))
					s.store(g.copyOf(dst), values)
					g.do("ADD _, _", dstStride, dst)
				})
				g.load(g.made("ADD _, _", at, labels), values, quad)
				for i := range quad {
					g.v(add, values+i, values+i, offset)
				}
				s.store(dstLabels, values)
			})
			g.do("LSR $16, _", mask)
			g.do("ADD $_, _", num(quadBytes), at)
		})
	})
}

func (b ballGen) list() {
	const regs, labels, orders = 2 * quad, 2 * quad, 0
	const top, after, except, outer, other = 22, 23, regGap, regUpper, regOther
	dst, from, columns, table, skip := b.arg("dst"), b.arg("labels"), b.arg("columns"), b.arg("table"), b.argBytes("stride", 4)
	values := b.arg("values")
	axisStep := b.constant(4 * blockPoints)
	b.do("SUB $_, _", num(16*regs), skip)
	b.spreadArg("after", "S4", after)
	b.spreadArg("except", "S4", except)
	b.field(f32, b.ball, b.offset(ballOuter), outer)
	b.clear(top, 1)
	b.loop(b.arg("n"), 4*regs, func() {
		column, center := b.copyOf(columns), b.arg("center")
		b.eachAxis(regs, func(b ballGen) {
			b.do("VLD1R.P (_)(_), _", center, axisStep, list(regCenter, 1, "S4"))
			b.addGaps(0, column)
			b.addGaps(quad, column)
			b.do("ADD _, _", skip, column)
		})
		b.load(from, labels, quad)
		b.load(from, labels+quad, quad)
		kept := b.marks(4, regs, func(keep, i int) {
			b.v(fcmge, keep, outer, i)
			b.v(cmgt, other, labels+i, after)
			b.v(and, keep, keep, other)
			b.v(cmeq, other, labels+i, except)
			b.v(bic, keep, keep, other)
			b.v(and, i, i, keep)
			b.v(fmax, top, top, i)
		})
		for i := 0; i < regs; i += quad {
			b.load(values, labels+i, quad)
			b.scope(func() { b.squeezer(table, kept, 4*i, orders).store(dst, labels+i) })
		}
		b.do("ADD $_, _", num(16*regs), columns)
	})
	b.result("count", b.since("dst", dst))
	b.fold(f32, fmax, top, 1)
	b.resultLane(f32, "top", top)
}

// since counts the 32-bit elements from an argument up to a pointer.
func (g *gen) since(name string, end reg) reg {
	return g.made("LSR $2, _", g.made("SUB _, _", g.read(name, tmp), end))
}
