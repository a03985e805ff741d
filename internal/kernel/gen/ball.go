package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These compute kernel.Boxes, Points and Crossed: a norm of the differences between a query and 16
// boxes or 64 points, compared with two limits. The query is a point q, or a box from q to q′.
//
// Both kinds of data are stored axis by axis, so a lane is a box or a point and nothing is shuffled.
// Along an axis, a box's points are from least = max(lo − q′, q − hi) to most = −min(lo − q′, q − hi) away;
// with a period P, a distance g counts as min(g, P − g). Rounding is monotone, so a box's sums bound
// those that the same arithmetic gives its points.

// Offsets in kernel.Hit.
const (
	hitMaybe = 8
	hitSure  = 16
	hitSize  = 24
)

// shape is a norm, and whether axes may be periodic.
type shape struct {
	norm  term
	wraps bool
}

var shapes = []shape{{squares, false}, {squares, true}, {absolutes, false}, {absolutes, true}, {largest, false}, {largest, true}}

// ballGen writes one variant of a kernel.
type ballGen struct {
	gen
	isa
	shape
	stored, computed float
	ball             reg.GPVirtual
}

// Registers that both kernels share; accumulators come before them.
const regGap, regOther, regTmp, regCenter, regPeriod, regAbs, regLimit, regZero = 8, 9, 10, 11, 12, 13, 14, 15

// The fields of kernel.Ball from Outer on, in elements.
const ballOuter, ballInner, ballCenter, ballPeriod, ballUpper = 0, 1, 2, 18, 34

// ballExtended is the offset of that field in bytes.
const ballExtended = 6

func (g gen) ballKernels() {
	// float64 is for untidy data and far queries only, so AVX2 serves every processor.
	for _, v := range []struct {
		name             string
		isa              isa
		stored, computed float
	}{{"F32", avx2, f32, f32}, {"F32", avx512, f32, f32}, {"Mixed", avx2, f32, f64}, {"F64", avx2, f64, f64}} {
		variant := func(g gen, i int) ballGen {
			b := ballGen{g, v.isa, shapes[i], v.stored, v.computed, g.arg("ball")}
			g.absMask(b.isa, b.computed, regAbs)
			return b
		}
		g.begin("boxes"+v.name+v.isa.name, "func(near *byte, shape uint8, ball, node *byte) (touched, inside uint16)")
		// The last variant is the first for a ball that accepts nothing.
		g.cases(g.slot("shape"), len(shapes)+1, func(g gen, i int) { variant(g, i%len(shapes)).boxes(i < len(shapes)) })
		g.begin("points"+v.name+v.isa.name,
			"func(hits, sums *byte, shape uint8, ball, columns *byte, stride int, blocks, tag uint64) (count int)")
		g.cases(g.slot("shape"), 2+2*len(shapes), func(g gen, i int) {
			if i < 2 && v.computed == f32 {
				variant(g, 0).unrolledPoints(3 - i)
			} else if i >= 2 {
				variant(g, (i-2)%len(shapes)).points(i-2 >= len(shapes))
			}
		})
		g.begin("crossed"+v.name+v.isa.name,
			"func(hits, centers *byte, shape uint8, ball, columns *byte, stride int, queries, tag uint64) (count int)")
		g.cases(g.slot("shape"), len(shapes), func(g gen, i int) { variant(g, i).crossed() })
	}
	g.least()
}

func (b ballGen) perRegister() int { return b.bytes / b.computed.bytes }

func (b ballGen) broadcast(field int, index reg.Register, dst int) {
	from := at(b.ball, 8+field*b.computed.bytes)
	if index != nil {
		from = from.Idx(index, uint8(b.computed.bytes))
	}
	pick(b.computed, b.VBROADCASTSS, b.VBROADCASTSD)(from, b.v(dst))
}

// apply sets register dst to x ∘ y, for an instruction in its two precisions.
func (b ballGen) apply(single, double func(...op), dst, x int, y op) {
	pick(b.computed, single, double)(y, b.v(x), b.v(dst))
}

// load returns an operand for the stored values that fill register i of a run.
func (b ballGen) load(run reg.Register, offset, i, tmp int) op {
	values := at(run, (offset+i*b.perRegister())*b.stored.bytes)
	if b.stored == b.computed {
		return values
	}
	b.VCVTPS2PD(values, b.v(tmp))
	return b.v(tmp)
}

// eachAxis runs body with the period along each axis in its register.
func (b ballGen) eachAxis(name string, body func(axis reg.GPVirtual)) {
	j, dims := b.zeroed(), b.GP64()
	b.MOVLQZX(at(b.ball, 0), dims)
	b.while(name, j, dims, 1, func() {
		if b.wraps {
			b.broadcast(ballPeriod, j, regPeriod)
		}
		body(j)
	})
}

// addGap adds to register sum the terms between the center and some points.
func (b ballGen) addGap(sum int, points op) {
	b.apply(b.VSUBPS, b.VSUBPD, regGap, regCenter, points)
	if b.wraps || b.norm != squares {
		b.VANDPS(b.v(regAbs), b.v(regGap), b.v(regGap))
	}
	if b.wraps {
		b.apply(b.VSUBPS, b.VSUBPD, regTmp, regPeriod, b.v(regGap))
		b.apply(b.VMINPS, b.VMINPD, regGap, regGap, b.v(regTmp))
	}
	b.accumulate(b.computed, b.norm, b.v(regGap), b.v(sum))
}

// addSpan adds the terms for the least gaps between the query, whose upper corner is in regLimit, and
// some intervals to register near. It does so for the greatest gaps too, unless far is negative.
func (b ballGen) addSpan(near, far int, run reg.Register, lo, hi, i int) {
	const least, negatedMost = regGap, regOther
	b.widenStored(run, lo, i, regTmp)
	b.apply(b.VSUBPS, b.VSUBPD, regTmp, regTmp, b.v(regLimit))
	b.apply(b.VSUBPS, b.VSUBPD, least, regCenter, b.load(run, hi, i, least))
	if far >= 0 || b.wraps {
		b.apply(b.VMINPS, b.VMINPD, negatedMost, least, b.v(regTmp))
	}
	b.apply(b.VMAXPS, b.VMAXPD, least, least, b.v(regTmp))
	if b.wraps {
		b.apply(b.VADDPS, b.VADDPD, regTmp, regPeriod, b.v(negatedMost))
		b.apply(b.VMINPS, b.VMINPD, regTmp, regTmp, b.v(least))
		if far >= 0 {
			b.apply(b.VSUBPS, b.VSUBPD, least, regPeriod, b.v(least))
			b.VANDPS(b.v(regAbs), b.v(negatedMost), b.v(negatedMost))
			b.apply(b.VMINPS, b.VMINPD, negatedMost, negatedMost, b.v(least))
		}
		b.apply(b.VMAXPS, b.VMAXPD, least, regTmp, b.v(regZero))
	} else {
		b.apply(b.VMAXPS, b.VMAXPD, least, least, b.v(regZero))
		if far >= 0 && b.norm != squares {
			b.VANDPS(b.v(regAbs), b.v(negatedMost), b.v(negatedMost))
		}
	}
	if b.accumulate(b.computed, b.norm, b.v(least), b.v(near)); far >= 0 {
		b.accumulate(b.computed, b.norm, b.v(negatedMost), b.v(far)) // a square, or no longer negated
	}
}

func (b ballGen) widenStored(run reg.Register, offset, i, dst int) {
	if values := b.load(run, offset, i, dst); b.stored == b.computed {
		b.VMOVUPS(values, b.v(dst))
	}
}

// within sets a bit of mask, from bit shift on, for each element of count registers that is at most a limit.
func (b ballGen) within(mask reg.GPVirtual, shift, first, count, limit int) {
	b.broadcast(limit, nil, regLimit)
	if b.wide() {
		ks := []op{reg.K1, reg.K2, reg.K3, reg.K4}
		for i := range count {
			b.VCMPPS(lessOrEqual, b.v(regLimit), b.v(first+i), ks[i])
		}
		if count == 4 {
			b.KUNPCKWD(reg.K1, reg.K2, reg.K1)
			b.KUNPCKWD(reg.K3, reg.K4, reg.K3)
			b.KUNPCKDQ(reg.K1, reg.K3, reg.K1)
		}
		b.KMOVQ(reg.K1, mask)
		return
	}
	for i := range count {
		part := b.GP64()
		pick(b.computed, b.VCMPPS, b.VCMPPD)(lessOrEqual, ymm(regLimit), ymm(first+i), ymm(regTmp))
		pick(b.computed, b.VMOVMSKPS, b.VMOVMSKPD)(ymm(regTmp), part.As32())
		b.SHLQ(operand.U8(shift+i*b.perRegister()), part)
		b.ORQ(part, mask)
	}
}

func (b ballGen) boxes(accepts bool) {
	node, regs := b.arg("node"), 16/b.perRegister()
	near, far := 0, regs
	for i := range 2 * regs {
		b.clear(i)
	}
	b.clear(regZero)
	// A point is its own upper corner.
	upper := b.GP64()
	b.MOVBQZX(at(b.ball, ballExtended), upper)
	b.SHLQ(operand.U8(5), upper)
	b.eachAxis("axis", func(axis reg.GPVirtual) {
		b.broadcast(ballCenter, axis, regCenter)
		b.broadcast(ballCenter, upper, regLimit)
		b.INCQ(upper)
		for i := range regs {
			if accepts {
				b.addSpan(near+i, far+i, node, 0, 16, i)
			} else {
				b.addSpan(near+i, -1, node, 0, 16, i)
			}
		}
		b.ADDQ(imm(32*b.stored.bytes), node)
	})
	touched, inside, out := b.zeroed(), b.zeroed(), b.arg("near")
	b.TESTQ(out, out)
	b.JZ(b.to("stored"))
	for i := range regs {
		b.VMOVUPS(b.v(near+i), at(out, i*b.bytes))
	}
	b.label("stored")
	b.within(touched, 0, near, regs, ballOuter)
	if accepts {
		b.within(inside, 0, far, regs, ballInner)
	}
	b.ANDQ(touched, inside)
	b.MOVW(touched.As16(), b.slot("touched"))
	b.MOVW(inside.As16(), b.slot("inside"))
}

func (b ballGen) points(extended bool) {
	hits, sums, count := b.arg("hits"), b.arg("sums"), b.zeroed()
	b.clear(regZero)
	b.eachBit("block", b.arg("blocks"), func(bit reg.GPVirtual) {
		block := b.GP64()
		b.IMUL3Q(operand.U32(blockPoints*b.stored.bytes), bit, block)
		b.ADDQ(b.slot("columns"), block)
		b.ADDQ(b.slot("tag"), bit)
		b.MOVQ(bit, at(hits, 0))
		b.block(hits, count, block, extended, func(axis reg.GPVirtual) { b.broadcast(ballCenter, axis, regCenter) }, sums)
	})
	b.MOVQ(count, b.slot("count"))
}

// unrolledPoints is points for two or three open Euclidean axes and no sums, with the query in registers.
func (b ballGen) unrolledPoints(dims int) {
	hits, columns, stride, count, regs := b.arg("hits"), b.arg("columns"), b.arg("stride"), b.zeroed(), blockPoints/b.lanes()
	centers := []int{regCenter, regPeriod, regAbs}[:dims]
	for axis, center := range centers {
		b.broadcast(ballCenter+axis, nil, center)
	}
	b.eachBit("block", b.arg("blocks"), func(bit reg.GPVirtual) {
		block, maybe, sure := b.copyOf(bit), b.zeroed(), b.zeroed()
		b.SHLQ(operand.U8(8), block)
		b.ADDQ(columns, block)
		b.ADDQ(b.slot("tag"), bit)
		b.MOVQ(bit, at(hits, 0))
		for axis, center := range centers {
			for i := range regs {
				if b.VSUBPS(along(block, stride, axis, i*b.bytes), b.v(center), b.v(regGap)); axis == 0 {
					b.VMULPS(b.v(regGap), b.v(regGap), b.v(i))
				} else {
					b.accumulate(f32, squares, b.v(regGap), b.v(i))
				}
			}
		}
		b.within(maybe, 0, 0, regs, ballOuter)
		b.within(sure, 0, 0, regs, ballInner)
		b.keepHit(hits, count, maybe, sure)
	})
	b.MOVQ(count, b.slot("count"))
}

func (b ballGen) crossed() {
	hits, count := b.arg("hits"), b.zeroed()
	b.eachBit("query", b.arg("queries"), func(bit reg.GPVirtual) {
		center := b.arg("centers")
		b.LEAQ(element(center, bit, b.computed.bytes, 0), center)
		b.SHLQ(operand.U8(32), bit)
		b.ORQ(b.slot("tag"), bit)
		b.MOVQ(bit, at(hits, 0))
		b.block(hits, count, b.arg("columns"), false, func(axis reg.GPVirtual) { b.tileCenter(center, axis) }, nil)
	})
	b.MOVQ(count, b.slot("count"))
}

// tileCenter loads one axis of a query of a kernel.Tile.
func (b ballGen) tileCenter(first, axis reg.GPVirtual) {
	offset := b.GP64()
	b.IMUL3Q(operand.U32(blockPoints), axis, offset)
	pick(b.computed, b.VBROADCASTSS, b.VBROADCASTSD)(element(first, offset, b.computed.bytes, 0), b.v(regCenter))
}

// block tests 64 points, and completes a hit whose block and query have been written.
func (b ballGen) block(hits, count, block reg.GPVirtual, extended bool, loadCenter func(axis reg.GPVirtual), sums reg.GPVirtual) {
	regs, maybe, sure, stride := min(blockPoints/b.perRegister(), regGap), b.zeroed(), b.zeroed(), b.arg("stride")
	for first := 0; first < blockPoints; first += regs * b.perRegister() {
		column := b.copyOf(block)
		for i := range regs {
			b.clear(i)
		}
		b.eachAxis(fmt.Sprint("axis", first), func(axis reg.GPVirtual) {
			if loadCenter(axis); extended {
				b.broadcast(ballUpper, axis, regLimit)
			}
			for i := range regs {
				if extended {
					b.addSpan(i, -1, column, first, first, i)
				} else {
					b.addGap(i, b.load(column, first, i, regGap))
				}
			}
			b.LEAQ(element(column, stride, b.stored.bytes, 0), column)
		})
		if b.within(maybe, first, 0, regs, ballOuter); extended {
			continue
		}
		if b.within(sure, first, 0, regs, ballInner); sums != nil {
			b.TESTQ(sums, sums)
			b.JZ(b.to(fmt.Sprint("stored", first)))
			for i := range regs {
				b.VMOVUPS(b.v(i), at(sums, first*b.computed.bytes+i*b.bytes))
			}
			b.label(fmt.Sprint("stored", first))
		}
	}
	b.keepHit(hits, count, maybe, sure)
}

// keepHit completes a hit, and keeps it only if it has a point, without a branch that would mispredict.
func (b ballGen) keepHit(hits, count, maybe, sure reg.GPVirtual) {
	b.MOVQ(maybe, at(hits, hitMaybe))
	b.MOVQ(sure, at(hits, hitSure))
	b.NEGQ(maybe)
	b.SBBQ(maybe, maybe)
	b.SUBQ(maybe, count)
	b.ANDQ(imm(hitSize), maybe)
	b.ADDQ(maybe, hits)
}

// least computes kernel.Least: each lane's number replaces the last four bits of its sum, lanes that the
// mask lacks become all ones, and the least is found as an unsigned integer.
func (g gen) least() {
	g.begin("least"+avx2.name, "func(sums *byte, children uint64) (child int)")
	const keys, lanes, mask, fifteen, tmp = 0, 2, 3, 4, 5
	sums, value := g.arg("sums"), g.GP64()
	g.VPBROADCASTD(g.slot("children"), ymm(mask))
	g.VPCMPEQD(ymm(fifteen), ymm(fifteen), ymm(fifteen))
	g.VPXOR(ymm(fifteen), ymm(mask), ymm(mask))
	g.VPSRLD(operand.U8(28), ymm(fifteen), ymm(fifteen))
	for i, numbers := range []uint64{0x0706050403020100, 0x0f0e0d0c0b0a0908} {
		g.MOVQ(operand.U64(numbers), value)
		g.VMOVQ(value, xmm(lanes))
		g.VPMOVZXBD(xmm(lanes), ymm(lanes))
		g.VPANDN(at(sums, 32*i), ymm(fifteen), ymm(keys+i))
		g.VPOR(ymm(lanes), ymm(keys+i), ymm(keys+i))
		g.VPSRLVD(ymm(lanes), ymm(mask), ymm(tmp))
		g.VPSLLD(operand.U8(31), ymm(tmp), ymm(tmp))
		g.VPSRAD(operand.U8(31), ymm(tmp), ymm(tmp))
		g.VPOR(ymm(tmp), ymm(keys+i), ymm(keys+i))
	}
	g.VPMINUD(ymm(keys+1), ymm(keys), ymm(keys))
	g.fold(avx2, f32, g.VPMINUD, keys, tmp)
	g.VMOVD(xmm(keys), value.As32())
	g.ANDQ(imm(15), value)
	g.MOVQ(value, g.slot("child"))
	g.end()
}
