package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The compress kernels compute kernel.Compress: for each match, a mask and a block number in 16 bytes,
// they copy those of the block's 64 int64 ids that the mask marks. Loads are masked, and so are the
// stores that would pass the end of all that is written.
func (g gen) compressKernels() {
	for _, s := range vectors {
		g.begin("compress"+s.name, "func(dst, ids, matches *byte, count, total int)")
		dst, matches, end := g.arg("dst"), g.arg("matches"), g.arg("total")
		g.LEAQ(element(dst, end, 8, 0), end)
		g.while("match", g.zeroed(), g.arg("count"), 1, func() {
			ids, mask := g.GP64(), g.copyOf(at(matches, 0))
			g.MOVLQZX(at(matches, 8), ids)
			g.SHLQ(operand.U8(9), ids)
			g.ADDQ(g.slot("ids"), ids)
			g.compress(s, dst, end, ids, mask)
			g.ADDQ(imm(16), matches)
		})
		g.end()
	}
	g.widenIDs()
	g.pairIDs()
}

// widenIDs computes kernel.Widen for at least eight ids. The last step overlaps the one before.
func (g gen) widenIDs() {
	g.begin("widen"+avx2.name, "func(dst, ids *byte, n int)")
	dst, ids, last, i := g.arg("dst"), g.arg("ids"), g.arg("n"), g.zeroed()
	g.SUBQ(imm(8), last)
	step := func(i reg.GPVirtual) {
		for half := range 2 {
			g.VPMOVSXDQ(element(ids, i, 4, 16*half), ymm(half))
			g.VMOVUPS(ymm(half), element(dst, i, 8, 32*half))
		}
	}
	g.while("vector", i, last, 8, func() { step(i) })
	step(last)
	g.end()
}

// pairIDs computes kernel.Pairs for at least four others. Four pairs are three vectors of int64:
// (low₀ high₀ 0 low₁) (high₁ 0 low₂ high₂) (0 low₃ high₃ 0). The last step overlaps the one before.
func (g gen) pairIDs() {
	g.begin("pairs"+avx2.name, "func(dst, others *byte, id, n int)")
	dst, others, last, i := g.arg("dst"), g.arg("others"), g.arg("n"), g.zeroed()
	id, zero, other, above, low, high, even, odd := ymm(0), ymm(1), ymm(2), ymm(3), ymm(4), ymm(5), ymm(6), ymm(7)
	g.SUBQ(imm(4), last)
	g.VMOVQ(g.arg("id"), xmm(0))
	g.VPBROADCASTQ(xmm(0), id)
	g.VPXOR(zero, zero, zero)
	step := func(i reg.GPVirtual) {
		triple := g.GP64()
		g.LEAQ(element(i, i, 2, 0), triple)
		g.VPMOVSXDQ(element(others, i, 4, 0), other)
		g.VPCMPGTQ(id, other, above)
		g.VBLENDVPD(above, id, other, low)
		g.VBLENDVPD(above, other, id, high)
		g.VPUNPCKLQDQ(high, low, even)  // pairs 0 and 2
		g.VPUNPCKHQDQ(low, zero, odd)   // (0 low₁) (0 low₃)
		g.VPUNPCKHQDQ(zero, high, high) // (high₁ 0) (high₃ 0)
		for part, halves := range [][3]op{{operand.U8(0x20), odd, even}, {operand.U8(0x30), even, high}, {operand.U8(0x31), high, odd}} {
			g.VPERM2I128(halves[0], halves[1], halves[2], other)
			g.VMOVDQU(other, element(dst, triple, 8, 32*part))
		}
	}
	g.while("vector", i, last, 4, func() { step(i) })
	step(last)
	g.end()
}

func (g gen) compress(s isa, dst, end, ids, mask reg.GPVirtual) {
	value := g.GP64()
	if s.wide() {
		// A few ids are quicker one by one, and touch fewer cache lines.
		const few = 3
		count, ones := g.GP64(), g.copyOf(imm(-1))
		g.POPCNTQ(mask, count)
		g.CMPQ(count, imm(few))
		g.JLE(g.to("few"))
		eights := func(masked bool) {
			for i := range blockPoints / 8 {
				// Compressing straight to memory is microcoded, and very slow, on some processors.
				g.MOVBQZX(mask.As8(), count)
				g.SHRQ(operand.U8(8), mask)
				g.KMOVB(count.As32(), reg.K1)
				g.POPCNTQ(count, count)
				g.VMOVDQU64_Z(at(ids, 64*i), reg.K1, zmm(0))
				if g.VPCOMPRESSQ(zmm(0), reg.K1, zmm(0)); masked {
					g.BZHIQ(count, ones, value)
					g.KMOVB(value.As32(), reg.K2)
					g.VMOVDQU64(zmm(0), reg.K2, at(dst, 0))
				} else {
					g.VMOVDQU64(zmm(0), at(dst, 0))
				}
				g.LEAQ(element(dst, count, 8, 0), dst)
			}
		}
		g.LEAQ(element(dst, count, 8, 64), value)
		g.CMPQ(value, end)
		g.JHI(g.to("last"))
		eights(false)
		g.JMP(g.to("few"))
		g.label("last")
		eights(true)
		g.label("few") // after the above, no bit is left
	}
	g.eachBit("id", mask, func(bit reg.GPVirtual) {
		g.MOVQ(element(ids, bit, 8, 0), value)
		g.MOVQ(value, at(dst, 0))
		g.ADDQ(imm(8), dst)
	})
}
