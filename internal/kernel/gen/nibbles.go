package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These compute kernel.RoundToNibbles and ScanNibbles. The scan is that of scan.go for one query, with two codes
// to a byte. It waits on memory, so it can afford two bytes for each weight, and sums for each.
func (g gen) nibbleKernels() {
	for _, s := range vectors {
		g.roundToNibbles(s)
	}
	for _, s := range []isa{avxVNNI, vnni} {
		g.scanNibbles(s)
	}
}

// Offsets in kernel.NibbleQuery, and constants of package kernel.
const (
	nibbleOffset, nibblePerSum, nibblePerError, nibbleLimit = 0, 4, 8, 12
	nibbleZero, nibbleShift                                 = 8, 7
)

// spread fills register i with a 32-bit constant.
func (g gen) spread(s isa, bits uint32, i int) {
	value := g.GP32()
	g.MOVL(operand.U32(bits), value)
	g.VMOVD(value, xmm(i))
	g.VPBROADCASTD(xmm(i), s.v(i))
}

func (g gen) roundToNibbles(s isa) {
	g.begin("roundToNibbles"+s.name, "func(dst, x, center, step, inverse *byte, n int) (squares, lost float32)")
	dst, x, center, step, inverse, j := g.arg("dst"), g.arg("x"), g.arg("center"), g.arg("step"), g.arg("inverse"), g.zeroed()
	const squares, lost, bottom, top, zero, u, code, tmp = 0, 1, 2, 3, 4, 5, 6, 7
	g.clear(squares)
	g.clear(lost)
	g.spread(s, math.Float32bits(-nibbleZero), bottom)
	g.spread(s, math.Float32bits(nibbleZero-1), top)
	g.spread(s, nibbleZero, zero)
	g.while("vector", j, g.arg("n"), s.lanes(), func() {
		g.VMOVUPS(element(x, j, 4, 0), s.v(u))
		g.VSUBPS(element(center, j, 4, 0), s.v(u), s.v(u))
		g.VFMADD231PS(s.v(u), s.v(u), s.v(squares))
		g.VMULPS(element(inverse, j, 4, 0), s.v(u), s.v(code))
		g.VMINPS(s.v(top), s.v(code), s.v(code))
		g.VMAXPS(s.v(bottom), s.v(code), s.v(code))
		g.VCVTPS2DQ(s.v(code), s.v(code))
		g.VCVTDQ2PS(s.v(code), s.v(tmp))
		g.VFNMADD231PS(element(step, j, 4, 0), s.v(tmp), s.v(u))
		g.VFMADD231PS(s.v(u), s.v(u), s.v(lost))
		if g.VPADDD(s.v(zero), s.v(code), s.v(code)); s.wide() {
			g.VPMOVDB(s.v(code), element(dst, j, 1, 0))
			return
		}
		g.VEXTRACTI128(operand.U8(1), ymm(code), xmm(tmp))
		g.VPACKSSDW(xmm(tmp), xmm(code), xmm(code))
		g.VPACKSSWB(xmm(code), xmm(code), xmm(code))
		g.VMOVQ(xmm(code), element(dst, j, 1, 0))
	})
	for i, name := range []string{"squares", "lost"} {
		g.fold(s, f32, g.VADDPS, i, tmp)
		g.VMOVSS(xmm(i), g.slot(name))
	}
	g.end()
}

func (g gen) scanNibbles(s isa) {
	g.begin("scanNibbles"+s.name, "func(masks, query, weights, frame *byte, groups int, blocks uint64)")
	const regs, coarse, fine, weights, halves, low, high = 4, 0, 4, 8, 12, 13, 14
	const ahead = 4096 // bytes: the processor's own prefetcher stops at each page
	masks, query := g.arg("masks"), g.arg("query")
	g.spread(s, 0x0f0f0f0f, halves)
	g.eachBit("block", g.arg("blocks"), func(bit reg.GPVirtual) {
		block := g.blockAt(bit)
		for first := 0; first < groupBytes; first += regs * s.bytes {
			for r := range regs {
				g.clear(coarse + r)
				g.VPBROADCASTD(at(query, nibbleOffset), s.v(fine+r))
			}
			group, weight := g.copyOf(block), g.arg("weights")
			g.repeat(fmt.Sprint("group", first), g.slot("groups"), func() {
				g.ADDQ(imm(groupBytes), group)
				for i := range 4 {
					g.VPBROADCASTD(at(weight, 4*i), s.v(weights+i))
				}
				for r := range regs {
					if r*s.bytes%64 == 0 {
						g.PREFETCHT0(at(group, ahead+first+r*s.bytes))
					}
					g.VMOVUPS(at(group, first+r*s.bytes), s.v(low))
					g.VPSRLD(operand.U8(4), s.v(low), s.v(high))
					for i, nibbles := range []op{s.v(low), s.v(high)} {
						g.VANDPS(s.v(halves), nibbles, nibbles)
						g.dotBytes(s, s.v(weights+i), nibbles, s.v(coarse+r))
						g.dotBytes(s, s.v(weights+2+i), nibbles, s.v(fine+r))
					}
				}
				g.ADDQ(imm(16), weight)
			})
			const perSum, perError, limit = weights, weights + 1, weights + 2
			for i, field := range []int{nibblePerSum, nibblePerError, nibbleLimit} {
				g.VBROADCASTSS(at(query, field), s.v(perSum+i))
			}
			for r := range regs {
				sum, score, lowest := s.v(coarse+r), s.v(low), s.v(high)
				g.VPSLLD(operand.U8(nibbleShift), sum, sum)
				g.VPADDD(s.v(fine+r), sum, sum)
				g.VCVTDQ2PS(sum, sum)
				if r*s.bytes%64 == 0 {
					g.PREFETCHT0(at(block, ahead+first+r*s.bytes))
				}
				g.VMOVUPS(at(block, first+r*s.bytes), score)
				g.VPSLLD(operand.U8(24), score, lowest)
				g.VPSRLD(operand.U8(24), lowest, lowest)
				g.VCVTDQ2PS(lowest, lowest)
				g.VFMADD231PS(s.v(perError), lowest, score)
				g.VFMADD231PS(s.v(perSum), sum, score)
				mask, dst := g.compare(s, less, s.v(limit), score, lowest), element(masks, bit, 8, (first+r*s.bytes)/32)
				if s.wide() {
					g.MOVW(mask.As16(), dst)
				} else {
					g.MOVB(mask.As8(), dst)
				}
			}
		}
	})
	g.end()
}
