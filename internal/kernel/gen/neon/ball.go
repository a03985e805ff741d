package neon

// These compute kernel.Boxes, Points and Crossed: a norm of the differences between a query and 16
// boxes or 64 points, compared with two limits. Both kinds of data are stored axis by axis, so a lane is
// a box or a point. The arithmetic is that of ../ball.go, and the same for boxes and points.
func (g *gen) ballKernels() {
	for _, v := range []struct {
		name             string
		stored, computed float
	}{{"F32", f32, f32}, {"Mixed", f32, f64}, {"F64", f64, f64}} {
		g.function("boxes"+v.name+"NEON", "(near *byte, shape uint8, ball, node *byte) (touched, inside uint16)", func() {
			g.cases("shape", shapes, func(i int) { g.ball(i, v.stored, v.computed).boxes() })
		})
		// The second set of variants is for an extended ball.
		g.function("points"+v.name+"NEON", "(hits, sums *byte, shape uint8, crossed bool, ball, center, columns *byte, stride int, mask, tag uint64) (count int)", func() {
			g.cases("shape", 2*shapes, func(i int) { g.ball(i%shapes, v.stored, v.computed).points(i >= shapes) })
		})
	}
}

// shapes counts each norm, on open axes and on periodic ones.
const shapes = 6

// The fields of kernel.Ball from Outer on, in elements; and the offset of Extended and the size of a kernel.Hit, in bytes.
const (
	ballOuter, ballInner, ballCenter, ballPeriod, ballUpper = 0, 1, 2, 18, 34
	ballExtended, hitSize                                   = 6, 24
)

// Sums come before these. regLow and regHigh are quads.
const regLow, regHigh, regGap, regOther, regTmp, regCenter, regUpper, regPeriod, regZero = 16, 20, 24, 25, 26, 27, 28, 29, 30

// ballGen writes one variant of a kernel.
type ballGen struct {
	*gen
	norm             term
	wraps            bool
	stored, computed float
	ball             reg
	// fresh says that the sums are to be set, and not added to.
	fresh bool
}

func (g *gen) ball(shape int, stored, computed float) ballGen {
	g.setWeights()
	g.clear(regZero, 1)
	return ballGen{gen: g, norm: term(shape / 2), wraps: shape%2 == 1, stored: stored, computed: computed, ball: g.arg("ball")}
}

func (b ballGen) offset(field int) int { return 8 + field*b.computed.bytes }

func (b ballGen) apply(o op, registers ...int) { b.v(o.in(b.computed), registers...) }

// eachAxis starts some sums, and runs body with the period along each axis in its register. There must be an axis.
func (b ballGen) eachAxis(sums int, body func(b ballGen)) {
	b.scope(func() {
		dims := b.made("MOVWU (_)", b.ball)
		if b.norm == squares && !b.wraps {
			first := b
			first.fresh = true
			body(first)
			b.do("SUB $1, _", dims)
		} else {
			b.clear(0, sums)
		}
		var periods reg
		if b.wraps {
			periods = b.plus(b.ball, b.offset(ballPeriod))
		}
		b.loop(dims, 1, func() {
			if b.wraps {
				b.loadAll(b.computed, periods, regPeriod)
			}
			body(b)
		})
	})
}

func (b ballGen) addTerm(sum, gap int) {
	if b.fresh {
		b.apply(fmul, sum, gap, gap)
	} else {
		b.accumulate(b.computed, b.norm, sum, gap)
	}
}

// addGaps adds to a quad of sums the terms between the center and the next points of a column.
func (b ballGen) addGaps(sums int, column reg) {
	b.loadAs(b.stored, b.computed, column, regLow)
	for i := range quad {
		gap := regLow + i
		if b.apply(fabd, gap, gap, regCenter); b.wraps {
			b.apply(fsub, regTmp, regPeriod, gap)
			b.apply(fmin, gap, gap, regTmp)
		}
		b.addTerm(sums+i, gap)
	}
}

// addSpan adds to near the terms for the least gaps between the query's box and some intervals. It adds
// those for the greatest gaps to far, unless that is negative.
func (b ballGen) addSpan(near, far, lo, hi int) {
	const least, most = regGap, regOther
	b.apply(fsub, regTmp, lo, regUpper)
	if b.apply(fsub, least, regCenter, hi); far >= 0 || b.wraps {
		b.apply(fmin, most, least, regTmp)
		if b.wraps || b.norm != squares {
			b.apply(fneg, most, most)
		}
	}
	if b.apply(fmax, least, least, regTmp); b.wraps {
		if b.apply(fsub, regTmp, regPeriod, most); far >= 0 {
			b.apply(fsub, lo, regPeriod, least)
			b.apply(fmin, most, most, lo)
		}
		b.apply(fmin, least, least, regTmp)
	}
	b.apply(fmax, least, least, regZero)
	if b.addTerm(near, least); far >= 0 {
		b.addTerm(far, most)
	}
}

// addLeastGaps is addGaps from the query's box.
func (b ballGen) addLeastGaps(sums int, column reg) {
	b.loadAs(b.stored, b.computed, column, regLow)
	for i := range quad {
		b.addSpan(sums+i, -1, regLow+i, regLow+i)
	}
}

// within marks the lanes of count registers that are at most a limit.
func (b ballGen) within(first, count, limit int) reg {
	b.field(b.computed, b.ball, b.offset(limit), regTmp)
	return b.marks(b.computed.bytes, count, func(dst, i int) { b.apply(fcmge, dst, regTmp, first+i) })
}

// storeSums stores the first count registers at an offset from out, unless that is nil.
func (b ballGen) storeSums(out reg, offset, count int) {
	b.ifSet(out, func() {
		to := b.plus(out, offset)
		for i := 0; i < count; i += quad {
			b.store(to, i, quad)
		}
	})
}

func (b ballGen) boxes() {
	regs, run := 16*quad/b.computed.perQuad(), 16*b.stored.bytes
	lo, center := b.arg("node"), b.plus(b.ball, b.offset(ballCenter))
	// A point is its own upper corner.
	hi, upper := b.plus(lo, run), b.element(center, b.made("MOVBU _(_)", num(ballExtended), b.ball), (ballUpper-ballCenter)*b.computed.bytes)
	b.eachAxis(2*regs, func(b ballGen) {
		b.loadAll(b.computed, center, regCenter)
		b.loadAll(b.computed, upper, regUpper)
		for first := 0; first < regs; first += quad {
			b.loadAs(b.stored, b.computed, lo, regLow)
			b.loadAs(b.stored, b.computed, hi, regHigh)
			for i := range quad {
				b.addSpan(first+i, regs+first+i, regLow+i, regHigh+i)
			}
		}
		b.do("ADD $_, _", num(run), lo)
		b.do("ADD $_, _", num(run), hi)
	})
	b.storeSums(b.arg("near"), 0, regs)
	touched := b.within(0, regs, ballOuter)
	b.result("touched", touched)
	b.result("inside", b.made("AND _, _", touched, b.within(regs, regs, ballInner)))
}

// points makes a hit for each bit of a mask. A bit is a block, or if crossed is set a query of a kernel.Tile.
func (b ballGen) points(extended bool) {
	const regs = 4 * quad
	size, perPass := b.computed.bytes, 4*b.computed.perQuad()
	blockStep, queryStep, axisStep, tagStep := b.constant(blockPoints*b.stored.bytes), b.constant(0), b.constant(size), b.constant(1)
	b.ifSet(b.read("crossed", tmp), func() {
		b.do("MOVD $0, _", blockStep)
		b.do("MOVD $_, _", num(size), queryStep)
		b.do("MOVD $_, _", num(blockPoints*size), axisStep)
		b.do("MOVD $(1<<32), _", tagStep)
	})
	hits, sums, centers, columns, tag, count := b.arg("hits"), b.arg("sums"), b.arg("center"), b.arg("columns"), b.arg("tag"), b.constant(0)
	skip := b.argBytes("stride", b.stored.bytes)
	b.do("SUB $_, _", num(perPass*b.stored.bytes), skip)
	b.eachBit(b.arg("mask"), func(bit reg) {
		maybe, sure := b.constant(0), b.constant(0)
		for first := 0; first < blockPoints; first += perPass {
			b.scope(func() {
				column, center := b.row(columns, bit, blockStep), b.row(centers, bit, queryStep)
				if first > 0 {
					b.do("ADD $_, _", num(first*b.stored.bytes), column)
				}
				b.eachAxis(regs, func(b ballGen) {
					addQuad := b.addGaps
					if extended {
						b.field(b.computed, center, (ballUpper-ballCenter)*size, regUpper)
						addQuad = b.addLeastGaps
					}
					b.do("VLD1R.P (_)(_), _", center, axisStep, list(regCenter, 1, b.computed.lanes))
					for i := 0; i < regs; i += quad {
						addQuad(i, column)
					}
					b.do("ADD _, _", skip, column)
				})
				near := b.within(0, regs, ballOuter)
				if b.do("ORR _<<_, _", near, num(first), maybe); !extended {
					b.storeSums(sums, first*size, regs)
					b.ifSet(near, func() { b.do("ORR _<<_, _", b.within(0, regs, ballInner), num(first), sure) })
				}
			})
		}
		b.ifSet(maybe, func() {
			b.do("AND _, _", maybe, sure)
			b.do("STP (_, _), 8(_)", maybe, sure, hits)
			b.do("MOVD.P _, _(_)", b.row(tag, bit, tagStep), num(hitSize), hits)
			b.do("ADD $1, _", count)
		})
	})
	b.result("count", count)
}
