package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The hamming kernels compute kernel.CloseHashes. Each of eight registers adds up, word by word, the
// differing bits of as many hashes as it has 64-bit lanes. AVX2 has no population count, so it looks
// each nibble's up with VPSHUFB, and adds a lane's bytes with VPSADBW.
func (g gen) hammingKernels() {
	for _, s := range []isa{avx2, {name: "POPCNT512", bytes: 64}} {
		g.hamming(s)
	}
}

func (g gen) hamming(s isa) {
	const sums = 8
	g.begin("hamming"+s.name, "func(masks, q, columns *byte, blocks, words, stride, limit int)")
	word, differ, high, limit, table, nibbles, zero := s.v(8), s.v(9), s.v(10), s.v(11), s.v(12), s.v(13), s.v(14)
	masks, q, columns, words, stride := g.arg("masks"), g.arg("q"), g.arg("columns"), g.arg("words"), g.arg("stride")
	g.VPBROADCASTQ(g.slot("limit"), limit)
	if !s.wide() {
		constant := g.GP64()
		for i, value := range []uint64{0x0302020102010100, 0x0403030203020201, 0x0f0f0f0f0f0f0f0f} {
			g.MOVQ(operand.U64(value), constant)
			g.VMOVQ(constant, xmm(i))
			g.VPBROADCASTQ(xmm(i), ymm(i))
		}
		g.VPUNPCKLQDQ(ymm(1), ymm(0), table)
		g.VMOVDQU(ymm(2), nibbles)
		g.clear(14)
	}
	g.repeat("block", g.arg("blocks"), func() {
		mask, lanes := g.zeroed(), s.bytes/8
		for pass := range blockPoints / lanes / sums {
			for i := range sums {
				g.clear(i)
			}
			column, w := g.copyOf(columns), g.zeroed()
			g.while(fmt.Sprint("word", pass), w, words, 1, func() {
				g.VPBROADCASTQ(element(q, w, 8, 0), word)
				for i := range sums {
					if g.VXORPD(at(column, i*s.bytes), word, differ); s.wide() {
						g.VPOPCNTQ(differ, differ)
					} else {
						g.VPSRLW(operand.U8(4), differ, high)
						for _, half := range []op{differ, high} {
							g.VPAND(nibbles, half, half)
							g.VPSHUFB(half, table, half)
						}
						g.VPADDB(high, differ, differ)
						g.VPSADBW(zero, differ, differ)
					}
					g.VPADDQ(differ, s.v(i), s.v(i))
				}
				g.LEAQ(element(column, stride, 8, 0), column)
			})
			for i := range sums {
				bits := g.GP64()
				if s.wide() {
					g.VPCMPGTQ(s.v(i), limit, reg.K1)
					g.KMOVB(reg.K1, bits.As32())
				} else {
					g.VPCMPGTQ(s.v(i), limit, differ)
					g.VMOVMSKPD(differ, bits.As32())
				}
				g.SHLQ(operand.U8((pass*sums+i)*lanes), bits)
				g.ORQ(bits, mask)
			}
			g.ADDQ(imm(sums*s.bytes), columns)
		}
		g.MOVQ(mask, at(masks, 0))
		g.ADDQ(imm(8), masks)
	})
	g.end()
}
