package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels compute kernel.CloseHashes and kernel.CloseBytes. Each of eight registers adds up, word by word,
// a term for as many points as it has 64-bit lanes, and a mask gets those whose sum is below a limit, or equals it.
func (g gen) hammingKernels() {
	for _, s := range vectors {
		g.closeWords("hamming", s, g.differingBits, g.VPCMPGTQ)
		g.closeWords("absolutes", s, g.absoluteBytes, g.VPCMPGTQ)
		g.closeWords("beyond", s, g.bytesBeyond, g.VPCMPEQQ)
	}
}

// A wordTerm sets up its constants, in registers from 11 on. It returns what to do with each word of the
// query, and how to add the term of the points' words to a sum, by way of a spare register.
type wordTerm func(s isa, word op) (prepare func(), add func(points, dst, sum op))

// AVX2 has no population count, so it looks each nibble's up with VPSHUFB, and adds a lane's bytes with VPSADBW.
func (g gen) differingBits(s isa, word op) (func(), func(points, dst, sum op)) {
	high, table, nibbles, zero := s.v(11), s.v(12), s.v(13), s.v(14)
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
	return func() {}, func(points, dst, sum op) {
		if g.VXORPD(points, word, dst); s.wide() {
			g.VPOPCNTQ(dst, dst)
			g.VPADDQ(dst, sum, sum)
			return
		}
		g.VPSRLW(operand.U8(4), dst, high)
		for _, half := range []op{dst, high} {
			g.VPAND(nibbles, half, half)
			g.VPSHUFB(half, table, half)
		}
		g.VPADDB(high, dst, dst)
		g.VPSADBW(zero, dst, dst)
		g.VPADDQ(dst, sum, sum)
	}
}

func (g gen) absoluteBytes(_ isa, word op) (func(), func(points, dst, sum op)) {
	return func() {}, func(points, dst, sum op) {
		g.VPSADBW(points, word, dst)
		g.VPADDQ(dst, sum, sum)
	}
}

// bytesBeyond sets bits of the sum for the bytes that are outside the reach of the query's. Counted from the low end of
// that range, modulo 256, they are past its width.
func (g gen) bytesBeyond(s isa, word op) (func(), func(points, dst, sum op)) {
	reach, low, width := s.v(11), s.v(12), s.v(13)
	g.VPBROADCASTB(g.slot("reach"), reach)
	prepare := func() {
		g.VPSUBUSB(reach, word, low)
		g.VPADDUSB(reach, word, width)
		g.VPSUBB(low, width, width)
		g.clear(14)
		g.VPSUBB(low, s.v(14), low)
	}
	return prepare, func(points, dst, sum op) {
		g.VPADDB(points, low, dst)
		g.VPSUBUSB(width, dst, dst)
		g.VORPS(dst, sum, sum)
	}
}

func (g gen) closeWords(name string, s isa, setUp wordTerm, within func(...op)) {
	const sums = 8
	g.begin(name+s.name, "func(masks, q, columns *byte, blocks, words, stride, limit int, reach uint8)")
	word, differ, limit := s.v(8), s.v(9), s.v(10)
	masks, q, columns, words, stride := g.arg("masks"), g.arg("q"), g.arg("columns"), g.arg("words"), g.arg("stride")
	g.VPBROADCASTQ(g.slot("limit"), limit)
	prepare, add := setUp(s, word)
	g.repeat("block", g.arg("blocks"), func() {
		mask, lanes := g.zeroed(), s.bytes/8
		for pass := range blockPoints / lanes / sums {
			for i := range sums {
				g.clear(i)
			}
			column, w := g.copyOf(columns), g.zeroed()
			g.while(fmt.Sprint("word", pass), w, words, 1, func() {
				g.VPBROADCASTQ(element(q, w, 8, 0), word)
				prepare()
				for i := range sums {
					add(at(column, i*s.bytes), differ, s.v(i))
				}
				g.LEAQ(element(column, stride, 8, 0), column)
			})
			for i := range sums {
				bits := g.GP64()
				if s.wide() {
					within(s.v(i), limit, reg.K1)
					g.KMOVB(reg.K1, bits.As32())
				} else {
					within(s.v(i), limit, differ)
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
