package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These compute kernel.Boxes and kernel.Points: a norm of the differences between one query and 16
// boxes or 64 points, compared with two limits.
//
// Both kinds of data are stored axis by axis, so a lane is a box or a point and nothing is shuffled.
// Along an axis, a box's points are from least = max(lo − q, q − hi) to most = −min(lo − q, q − hi) away;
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

// The other two norms need absolute values anyway, so one wrapping kernel serves open axes too.
var shapes = []shape{{squares, false}, {squares, true}, {absolutes, true}, {largest, true}}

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
const ballOuter, ballInner, ballCenter, ballPeriod = 0, 1, 2, 18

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
		g.cases(g.slot("shape"), len(shapes), func(g gen, i int) { variant(g, i).boxes() })
		g.begin("points"+v.name+v.isa.name,
			"func(hits, sums *byte, shape uint8, ball, columns *byte, stride int, blocks, tag uint64) (count int)")
		g.cases(g.slot("shape"), len(shapes), func(g gen, i int) { variant(g, i).points() })
	}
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

// eachAxis runs body with the ball's center and period along each axis in their registers.
func (b ballGen) eachAxis(name string, body func()) {
	j, dims := b.zeroed(), b.GP64()
	b.MOVLQZX(at(b.ball, 0), dims)
	b.while(name, j, dims, 1, func() {
		b.broadcast(ballCenter, j, regCenter)
		if b.wraps {
			b.broadcast(ballPeriod, j, regPeriod)
		}
		body()
	})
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

func (b ballGen) boxes() {
	node, regs := b.arg("node"), 16/b.perRegister()
	near, far := 0, regs
	for i := range 2 * regs {
		b.clear(i)
	}
	b.clear(regZero)
	const least, most = regGap, regOther
	b.eachAxis("axis", func() {
		for i := range regs {
			b.apply(b.VSUBPS, b.VSUBPD, most, regCenter, b.load(node, 0, i, most))    // q − lo
			b.apply(b.VSUBPS, b.VSUBPD, least, regCenter, b.load(node, 16, i, least)) // q − hi
			b.apply(b.VSUBPS, b.VSUBPD, regTmp, regZero, b.v(most))
			b.apply(b.VSUBPS, b.VSUBPD, regLimit, regZero, b.v(least))
			b.apply(b.VMAXPS, b.VMAXPD, least, least, b.v(regTmp))
			b.apply(b.VMAXPS, b.VMAXPD, most, most, b.v(regLimit))
			if b.wraps {
				b.apply(b.VSUBPS, b.VSUBPD, regTmp, regPeriod, b.v(most))
				b.apply(b.VSUBPS, b.VSUBPD, regLimit, regPeriod, b.v(least))
				b.apply(b.VMINPS, b.VMINPD, least, least, b.v(regTmp))
				b.apply(b.VMINPS, b.VMINPD, most, most, b.v(regLimit))
			}
			b.apply(b.VMAXPS, b.VMAXPD, least, least, b.v(regZero))
			b.accumulate(b.computed, b.norm, b.v(least), b.v(near+i))
			b.accumulate(b.computed, b.norm, b.v(most), b.v(far+i))
		}
		b.ADDQ(imm(32*b.stored.bytes), node)
	})
	touched, inside, out := b.zeroed(), b.zeroed(), b.arg("near")
	for i := range regs {
		b.VMOVUPS(b.v(near+i), at(out, i*b.bytes))
	}
	b.within(touched, 0, near, regs, ballOuter)
	b.within(inside, 0, far, regs, ballInner)
	b.ANDQ(touched, inside)
	b.MOVW(touched.As16(), b.slot("touched"))
	b.MOVW(inside.As16(), b.slot("inside"))
}

func (b ballGen) points() {
	hits, sums, stride, count := b.arg("hits"), b.arg("sums"), b.arg("stride"), b.zeroed()
	regs := min(blockPoints/b.perRegister(), regGap)
	b.eachBit("block", b.arg("blocks"), func(bit reg.GPVirtual) {
		maybe, sure := b.zeroed(), b.zeroed()
		for first := 0; first < blockPoints; first += regs * b.perRegister() {
			column := b.GP64()
			b.IMUL3Q(operand.U32(blockPoints*b.stored.bytes), bit, column)
			b.ADDQ(b.slot("columns"), column)
			for i := range regs {
				b.clear(i)
			}
			b.eachAxis(fmt.Sprint("axis", first), func() {
				for i := range regs {
					b.apply(b.VSUBPS, b.VSUBPD, regGap, regCenter, b.load(column, first, i, regGap))
					if b.wraps {
						b.VANDPS(b.v(regAbs), b.v(regGap), b.v(regGap))
						b.apply(b.VSUBPS, b.VSUBPD, regTmp, regPeriod, b.v(regGap))
						b.apply(b.VMINPS, b.VMINPD, regGap, regGap, b.v(regTmp))
					}
					b.accumulate(b.computed, b.norm, b.v(regGap), b.v(i))
				}
				b.LEAQ(element(column, stride, b.stored.bytes, 0), column)
			})
			b.within(maybe, first, 0, regs, ballOuter)
			b.within(sure, first, 0, regs, ballInner)
			b.TESTQ(sums, sums)
			b.JZ(b.to(fmt.Sprint("stored", first)))
			for i := range regs {
				b.VMOVUPS(b.v(i), at(sums, first*b.computed.bytes+i*b.bytes))
			}
			b.label(fmt.Sprint("stored", first))
		}
		b.ADDQ(b.slot("tag"), bit)
		b.MOVQ(bit, at(hits, 0))
		b.MOVQ(maybe, at(hits, hitMaybe))
		b.MOVQ(sure, at(hits, hitSure))
		// Keep the hit only if it has a point, without a branch that would mispredict.
		b.NEGQ(maybe)
		b.SBBQ(maybe, maybe)
		b.SUBQ(maybe, count)
		b.ANDQ(imm(hitSize), maybe)
		b.ADDQ(maybe, hits)
	})
	b.MOVQ(count, b.slot("count"))
}
