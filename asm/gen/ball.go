package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in asm.Ball and asm.Hit.
const (
	ballPeriod = 64
	ballDims   = 128
	ballOuter  = 136
	ballInner  = 140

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
var shapes = []shape{
	{squares, false},
	{squares, true},
	{absolutes, true},
	{largest, true},
}

// Registers that both kernels share; accumulators come before them.
const regGap, regTmp, regCenter, regPeriod, regAbs, regOuter, regInner, regZero = 8, 9, 10, 11, 12, 13, 14, 15

func (g gen) ballKernels() {
	for _, s := range vectors {
		g.begin("boxes"+s.name, "func(shape uint8, ball *byte, node *float32) (touched, inside uint16)")
		g.cases(g.slot("shape"), len(shapes), func(g gen, i int) { g.boxes(s, shapes[i]) })
		g.begin("points"+s.name, "func(hits *byte, shape uint8, ball *byte, frame *float32, blocks, tag uint64) (count int)")
		g.cases(g.slot("shape"), len(shapes), func(g gen, i int) { g.points(s, shapes[i]) })
	}
}

func (g gen) loadBall(s isa) (ball, dims reg.GPVirtual) {
	ball = g.arg("ball")
	g.absMask(s, floats[0], regAbs)
	g.VBROADCASTSS(at(ball, ballOuter), s.v(regOuter))
	g.VBROADCASTSS(at(ball, ballInner), s.v(regInner))
	return ball, g.copyOf(at(ball, ballDims))
}

// eachAxis runs body with the ball's center and period along each axis in their registers.
func (g gen) eachAxis(s isa, sh shape, ball, dims reg.GPVirtual, body func()) {
	j := g.zeroed()
	g.while("axis", j, dims, 1, func() {
		g.VBROADCASTSS(element(ball, j, 4, 0), s.v(regCenter))
		if sh.wraps {
			g.VBROADCASTSS(element(ball, j, 4, ballPeriod), s.v(regPeriod))
		}
		body()
	})
}

// gap puts the distance from the center to coordinates in regGap, signed unless it wraps or abs is set.
func (g gen) gap(s isa, sh shape, coordinates op, abs bool) {
	g.VSUBPS(coordinates, s.v(regCenter), s.v(regGap))
	if abs || sh.wraps {
		g.VANDPS(s.v(regAbs), s.v(regGap), s.v(regGap))
	}
	if sh.wraps {
		g.VSUBPS(s.v(regGap), s.v(regPeriod), s.v(regTmp))
		g.VMINPS(s.v(regTmp), s.v(regGap), s.v(regGap))
	}
}

// within returns a bit for each element of count registers from first on that is at most limit.
func (g gen) within(s isa, first, count, limit int) reg.GPVirtual {
	mask := g.GP64()
	if s.wide() {
		ks := []op{reg.K1, reg.K2, reg.K3, reg.K4}
		for i := range count {
			g.VCMPPS(lessOrEqual, s.v(limit), s.v(first+i), ks[i])
		}
		if count == 4 {
			g.KUNPCKWD(reg.K1, reg.K2, reg.K1)
			g.KUNPCKWD(reg.K3, reg.K4, reg.K3)
			g.KUNPCKDQ(reg.K1, reg.K3, reg.K1)
		}
		g.KMOVQ(reg.K1, mask)
		return mask
	}
	for i := range count {
		g.VCMPPS(lessOrEqual, ymm(limit), ymm(first+i), ymm(regTmp))
		if i == 0 {
			g.VMOVMSKPS(ymm(regTmp), mask.As32())
			continue
		}
		part := g.GP64()
		g.VMOVMSKPS(ymm(regTmp), part.As32())
		g.SHLQ(operand.U8(8*i), part)
		g.ORQ(part, mask)
	}
	return mask
}

func (g gen) boxes(s isa, sh shape) {
	ball, dims := g.loadBall(s)
	node := g.arg("node")
	regs := 64 / s.bytes
	near, far := 0, regs
	for i := range 2 * regs {
		g.clear(i)
	}
	g.clear(regZero)
	g.eachAxis(s, sh, ball, dims, func() {
		for i := range regs {
			g.gap(s, sh, at(node, i*s.bytes), true)
			half := at(node, 64+i*s.bytes)
			g.VADDPS(half, s.v(regGap), s.v(regTmp))
			g.accumulate(sh.norm, s.v(regTmp), s.v(far+i))
			g.VSUBPS(half, s.v(regGap), s.v(regGap))
			g.VMAXPS(s.v(regZero), s.v(regGap), s.v(regGap))
			g.accumulate(sh.norm, s.v(regGap), s.v(near+i))
		}
		g.ADDQ(imm(128), node)
	})
	touched, inside := g.within(s, near, regs, regOuter), g.within(s, far, regs, regInner)
	g.ANDQ(touched, inside)
	g.MOVW(touched.As16(), g.slot("touched"))
	g.MOVW(inside.As16(), g.slot("inside"))
}

func (g gen) points(s isa, sh shape) {
	ball, dims := g.loadBall(s)
	hits, frame, count := g.arg("hits"), g.arg("frame"), g.zeroed()
	stride := g.copyOf(dims)
	g.SHLQ(operand.U8(8), stride)
	regs := blockPoints * 4 / s.bytes
	g.eachBit("block", g.arg("blocks"), func(bit reg.GPVirtual) {
		block := g.row(frame, bit, stride)
		g.ADDQ(g.slot("tag"), bit)
		g.MOVQ(bit, at(hits, 0))
		for i := range regs {
			g.clear(i)
		}
		g.eachAxis(s, sh, ball, dims, func() {
			for i := range regs {
				g.gap(s, sh, at(block, i*s.bytes), false)
				g.accumulate(sh.norm, s.v(regGap), s.v(i))
			}
			g.ADDQ(imm(blockPoints*4), block)
		})
		g.MOVQ(g.within(s, 0, regs, regInner), at(hits, hitSure))
		maybe := g.within(s, 0, regs, regOuter)
		g.MOVQ(maybe, at(hits, hitMaybe))
		// Keep the hit only if it has a point, without a branch that would mispredict.
		g.NEGQ(maybe)
		g.SBBQ(maybe, maybe)
		g.SUBQ(maybe, count)
		g.ANDQ(imm(hitSize), maybe)
		g.ADDQ(maybe, hits)
	})
	g.MOVQ(count, g.slot("count"))
}
