package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (g gen) filterKernels() {
	for _, f := range floats {
		g.filter(f)
	}
	for _, s := range vectors {
		g.compress(s)
	}
}

// filter handles whole registers; its caller does the tail.
func (g gen) filter(f float) {
	limitType := map[int]string{4: "float32", 8: "float64"}[f.bytes]
	g.begin("filter"+f.name+avx2.name, "func(dst *int32, halves, dots *byte, n int, limit "+limitType+") (kept int)")
	dst, halves, dots, n := g.arg("dst"), g.arg("halves"), g.arg("dots"), g.arg("n")
	pick(f, g.VBROADCASTSS, g.VBROADCASTSD)(g.slot("limit"), ymm(1))
	i, kept := g.zeroed(), g.zeroed()
	g.while("vector", i, n, avx2.bytes/f.bytes, func() {
		g.VMOVUPS(element(halves, i, f.bytes, 0), ymm(0))
		pick(f, g.VSUBPS, g.VSUBPD)(element(dots, i, f.bytes, 0), ymm(0), ymm(0))
		pick(f, g.VCMPPS, g.VCMPPD)(lessOrEqual, ymm(1), ymm(0), ymm(0))
		mask := g.GP64()
		pick(f, g.VMOVMSKPS, g.VMOVMSKPD)(ymm(0), mask.As32())
		g.eachBit("survivor", mask, func(bit reg.GPVirtual) {
			g.ADDQ(i, bit)
			g.MOVL(bit.As32(), element(dst, kept, 4, 0))
			g.INCQ(kept)
		})
	})
	g.MOVQ(kept, g.slot("kept"))
	g.end()
}

func (g gen) compress(s isa) {
	g.begin("compress"+s.name, "func(dst, ids *byte, mask uint64)")
	dst, ids, mask, value := g.arg("dst"), g.arg("ids"), g.arg("mask"), g.GP64()
	if s.wide() {
		// A few ids are quicker one by one, and touch fewer cache lines.
		const few = 3
		count, ones := g.GP64(), g.copyOf(imm(-1))
		g.POPCNTQ(mask, count)
		g.CMPQ(count, imm(few))
		g.JLE(g.to("few"))
		for i := range blockPoints / 8 {
			// Compressing straight to memory is microcoded, and very slow, on some processors.
			g.MOVBQZX(mask.As8(), count)
			g.SHRQ(operand.U8(8), mask)
			g.KMOVB(count.As32(), reg.K1)
			g.POPCNTQ(count, count)
			g.BZHIQ(count, ones, value)
			g.KMOVB(value.As32(), reg.K2)
			g.VMOVDQU64_Z(at(ids, 64*i), reg.K1, zmm(0))
			g.VPCOMPRESSQ(zmm(0), reg.K1, zmm(0))
			g.VMOVDQU64(zmm(0), reg.K2, at(dst, 0))
			g.LEAQ(element(dst, count, 8, 0), dst)
		}
		g.end()
		g.label("few")
	}
	g.eachBit("id", mask, func(bit reg.GPVirtual) {
		g.MOVQ(element(ids, bit, 8, 0), value)
		g.MOVQ(value, at(dst, 0))
		g.ADDQ(imm(8), dst)
	})
	g.RET()
}
