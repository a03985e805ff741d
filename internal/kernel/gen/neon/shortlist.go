package neon

// offer computes kernel.Shortlist.Offer. Here a lane is a query, and a quad is a row of 16: the queries'
// centers on an axis, or their keys of a rank. A key is a sum whose last bits are a point's tag.
//
// Each point makes a row of keys, which is kept only if it would enter some lane's list. The kept rows then
// pass down the ranks four at a time, each leaving the lesser key and taking on the greater.
func (g *gen) offer() {
	g.function("offerNEON", "(keys, centers, scratch *byte, shape uint8, ball, columns *byte, stride, size int, mask uint64, tag int32) (worst int32, tested bool)", func() {
		g.cases("shape", shapes, func(i int) { g.ball(i, f32, f32).offer() })
	})
}

const tagBits, lastKeys = 12, quad

// testBelow clears the zero flag if any lane of the first quad is below its last key.
func (b ballGen) testBelow() {
	for i := range quad {
		if b.v(cmgt, regFlags+i, lastKeys+i, i); i > 0 {
			b.v(orr, regFlags, regFlags, regFlags+i)
		}
	}
	b.v(uzp1, regFlags, regFlags, regFlags)
	b.do("VMOV V_.D[0], _", num(regFlags), tmp)
	b.do("CMP $0, _", tmp)
}

func (b ballGen) offer() {
	const tagMask, tags = 8, 9
	last := b.element(b.plus(b.arg("keys"), -quadBytes), b.arg("size"), quadBytes)
	b.load(b.copyOf(last), lastKeys, quad)
	b.scope(func() {
		centers, lower, upper := b.arg("centers"), b.plus(b.ball, b.offset(ballCenter)), b.plus(b.ball, b.offset(ballUpper))
		b.eachAxis(quad, func(b ballGen) {
			b.loadAll(f32, lower, regCenter)
			b.loadAll(f32, upper, regUpper)
			b.addLeastGaps(0, centers)
		})
	})
	b.testBelow()
	b.result("tested", b.made("CSET NE"))
	b.unless("BEQ", func() {
		end, columns, stride, tag := b.arg("scratch"), b.arg("columns"), b.argBytes("stride", 4), b.arg("tag")
		b.spread(b.constant(1<<tagBits-1), "S4", tagMask)
		b.eachBit(b.arg("mask"), func(bit reg) {
			point, centers := b.element(columns, bit, 4), b.arg("centers")
			b.eachAxis(quad, func(b ballGen) {
				b.do("VLD1R.P (_)(_), _", point, stride, list(regCenter, 1, "S4"))
				b.addGaps(0, centers)
			})
			b.spread(b.made("ADD _, _", tag, bit), "S4", tags)
			for i := range quad {
				b.v(insert, i, tags, tagMask)
			}
			next := b.copyOf(end)
			b.store(next, 0, quad)
			b.testBelow()
			b.do("CSEL NE, _, _, _", next, end, end)
		})
		b.insertRows(end)
	})
	b.load(last, 0, quad)
	b.fold(f32, smax, 0, quad)
	b.resultLane(f32, "worst", 0)
}

// insertRows merges the rows of scratch before end into the keys.
func (b ballGen) insertRows(end reg) {
	const atOnce, rank, other = 4, 16, 20
	b.do("MOVD $0x7fffffff, _", tmp)
	for i := range quad {
		b.spread(tmp, "S4", i)
	}
	for range atOnce - 1 {
		b.store(end, 0, quad)
	}
	rows := b.arg("scratch")
	b.loop(b.made("SUB _, _", rows, end), atOnce*quadBytes, func() {
		for row := range atOnce {
			b.load(rows, quad*row, quad)
		}
		keys := b.arg("keys")
		b.loop(b.arg("size"), 1, func() {
			b.do("VLD1 (_), _", keys, list(rank, quad, "B16"))
			for row, from, to := 0, rank, other; row < atOnce; row, from, to = row+1, to, from {
				for i := range quad {
					b.v(smin, to+i, quad*row+i, from+i)
					b.v(smax, quad*row+i, quad*row+i, from+i)
				}
			}
			b.store(keys, rank, quad)
		})
	})
}
