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
		g.pairIDs(s)
	}
	g.widenIDs()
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

// pairIDs computes kernel.Pairs for at least half a register of others, whose pairs fill three. Each 32-bit slot gets its
// pair's other id, and is clamped: to at most id for I, to at least id for J, and to zero elsewhere. slots has three
// rows of 48: each slot's pair, and masks of those for I and for J. The last step overlaps the one before.
func (g gen) pairIDs(s isa) {
	g.begin("pairs"+s.name, "func(dst, others, slots *byte, id int32, n int)")
	dst, others, slots, last, i := g.arg("dst"), g.arg("others"), g.arg("slots"), g.arg("n"), g.zeroed()
	const pair, least, most, id, loaded, tmp, slotRow = 0, 3, 6, 9, 10, 11, 4 * 48
	g.SUBQ(imm(s.lanes()/2), last)
	g.VBROADCASTSS(g.slot("id"), s.v(id))
	g.absMask(s, f32, tmp)
	for part := range 3 {
		isI, isJ := at(slots, slotRow+part*s.bytes), at(slots, 2*slotRow+part*s.bytes)
		g.VMOVUPS(at(slots, part*s.bytes), s.v(pair+part))
		g.VANDPS(isJ, s.v(id), s.v(least+part))
		g.VANDPS(isI, s.v(id), s.v(most+part))
		g.VANDPS(isJ, s.v(tmp), s.v(loaded))
		g.VORPS(s.v(loaded), s.v(most+part), s.v(most+part))
	}
	half := xmm(loaded)
	if s.wide() {
		half = ymm(loaded)
	}
	step := func(i reg.GPVirtual) {
		triple := g.GP64()
		g.LEAQ(element(i, i, 2, 0), triple)
		g.PREFETCHT0(element(others, i, 4, 1024)) // another core may have written them
		g.VMOVUPS(element(others, i, 4, 0), half)
		for part := range 3 {
			g.VPERMD(s.v(loaded), s.v(pair+part), s.v(tmp))
			g.VPMINSD(s.v(most+part), s.v(tmp), s.v(tmp))
			g.VPMAXSD(s.v(least+part), s.v(tmp), s.v(tmp))
			g.VMOVUPS(s.v(tmp), element(dst, triple, 8, part*s.bytes))
		}
	}
	g.while("vector", i, last, s.lanes()/2, func() { step(i) })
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
