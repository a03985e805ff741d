package neon

// These compute kernel.AtMost, Bounds and Moments, and kernel.Partition and Between for 32-bit values.
// All read plain arrays, in multiples of 16 elements; their callers do the tails.
func (g *gen) partitionKernels() {
	for _, f := range floats {
		g.function("atMost"+f.name+"NEON", "(values *byte, n int, limit float"+f.name[1:]+") (mask uint64)", func() { g.atMost(f) })
		g.function("bounds"+f.name+"NEON", "(values *byte, mask uint64) (lo, hi float"+f.name[1:]+")", func() { g.bounds(f) })
		g.function("moments"+f.name+"NEON", "(column *byte, step, count int) (sum, squares float"+f.name[1:]+")", func() { g.moments(f) })
	}
	g.function("partitionNEON", "(column, spare, keys, table *byte, n int, pivot float32) (left int)", g.partition)
	g.function("betweenNEON", "(dst, src, table *byte, n int, lo, hi float32) (below, kept int)", g.between)
}

func (g *gen) atMost(f float) {
	const limit = 8
	regs, values, mask, shift := 16*quad/f.perQuad(), g.arg("values"), g.constant(0), g.constant(0)
	g.setWeights()
	g.spreadArg("limit", f.lanes, limit)
	g.loop(g.arg("n"), 16, func() {
		for i := 0; i < regs; i += quad {
			g.load(values, i, quad)
		}
		marks := g.marks(f.bytes, regs, func(dst, i int) { g.v(fcmge.in(f), dst, limit, i) })
		g.do("LSL _, _", shift, marks)
		g.do("ORR _, _", marks, mask)
		g.do("ADD $16, _", shift)
	})
	g.result("mask", mask)
}

// bounds starts from a marked value, which also takes the place of every value that is not marked.
func (g *gen) bounds(f float) {
	const lo, hi, marked, bits, flags, weights, values = 0, 1, 2, 3, 4, 8, 16
	from, mask := g.arg("values"), g.arg("mask")
	g.loadAll(f, g.element(from, g.made("CLZ _", g.made("RBIT _", mask)), f.bytes), marked)
	g.v(orr, lo, marked, marked)
	g.v(orr, hi, marked, marked)
	for i := range quad {
		// Each 32 bits of a quad have the bit of the value that they belong to.
		weight := func(j int) int { return 1 << ((16*i + 4*j) / f.bytes) }
		g.do("VMOVQ $_, $_, V_", num(weight(1)<<32|weight(0)), num(weight(3)<<32|weight(2)), num(weights+i))
	}
	g.loop(g.constant(blockPoints/f.perQuad()), 1, func() {
		g.load(from, values, quad)
		g.spread(mask, "S4", bits)
		for i := range quad {
			g.v(cmtst, flags, bits, weights+i)
			g.v(bsl, flags, values+i, marked)
			g.v(fmin.in(f), lo, lo, flags)
			g.v(fmax.in(f), hi, hi, flags)
		}
		g.do("LSR $_, _", num(f.perQuad()), mask)
	})
	g.fold(f, fmin, lo, 1)
	g.fold(f, fmax, hi, 1)
	g.resultLane(f, "lo", lo)
	g.resultLane(f, "hi", hi)
}

func (g *gen) moments(f float) {
	const sums, squares, first, values = 0, 4, 8, 16
	column, step := g.arg("column"), g.argBytes("step", f.bytes)
	g.clear(sums, 2*quad)
	g.field(f, column, 0, first)
	g.loop(g.arg("count"), 1, func() {
		run := g.copyOf(column)
		for range 16 / f.perQuad() {
			g.load(run, values, quad)
			for i := range quad {
				g.v(fsub.in(f), values+i, values+i, first)
				g.v(fadd.in(f), sums+i, sums+i, values+i)
				g.v(fmla.in(f), squares+i, values+i, values+i)
			}
		}
		g.do("ADD _, _", step, column)
	})
	g.fold(f, fadd, sums, quad)
	g.fold(f, fadd, squares, quad)
	g.resultLane(f, "sum", sums)
	g.resultLane(f, "squares", squares)
}

func (g *gen) partition() {
	const values, keys, orders, pivot = 0, 4, 8, 12
	left, right, column, from, table := g.arg("column"), g.arg("spare"), g.arg("column"), g.arg("keys"), g.arg("table")
	g.setWeights()
	g.spreadArg("pivot", "S4", pivot)
	g.loop(g.arg("n"), 16, func() {
		g.load(column, values, quad)
		g.load(from, keys, quad)
		below := g.marks(4, quad, func(dst, i int) { g.v(fcmgt, dst, pivot, keys+i) })
		g.squeezer(table, below, 0, orders).store(left, values)
		g.squeezer(table, g.made("MVN _", below), 0, orders).store(right, values)
	})
	g.result("left", g.since("column", left))
}

func (g *gen) between() {
	const values, orders, lo, hi, isBelow, below = 0, 4, 8, 9, 10, 11
	dst, src, table := g.arg("dst"), g.arg("src"), g.arg("table")
	g.setWeights()
	g.spreadArg("lo", "S4", lo)
	g.spreadArg("hi", "S4", hi)
	g.clear(below, 1)
	g.loop(g.arg("n"), 16, func() {
		g.load(src, values, quad)
		kept := g.marks(4, quad, func(keep, i int) {
			g.v(fcmgt, isBelow, lo, values+i)
			g.v(sub, below, below, isBelow)
			g.v(fcmge, keep, hi, values+i)
			g.v(bic, keep, keep, isBelow)
		})
		g.squeezer(table, kept, 0, orders).store(dst, values)
	})
	g.fold(f32, add, below, 1)
	g.result("below", g.made("VMOV V_.S[0]", num(below)))
	g.result("kept", g.since("dst", dst))
}
