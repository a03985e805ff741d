package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These compute kernel.Nth, AtMost, Between, Partition, Bounds and Moments, the steps of ordering points, on plain
// arrays of 4-byte elements whose lengths are multiples of 16.
//
// Between and Partition pack the chosen lanes of a register to its front and store all of it, so they
// have no branch. The store ends no later than the load did, so it may be in place, and the lanes past
// the chosen ones are overwritten by the next store.
func (g gen) partitionKernels() {
	for _, s := range vectors {
		g.nth(s)
		g.between(s)
		g.partition(s)
	}
	g.atMost()
	g.bounds()
	g.moments()
}

// pack sets register dst to the lanes of src that a mask marks. AVX-512 has the mask in K1, as compare leaves it;
// AVX2 looks the order of the lanes up in a table.
func (g gen) pack(s isa, mask, table reg.GPVirtual, src op, dst int) {
	if s.wide() {
		g.VPCOMPRESSD_Z(src, reg.K1, s.v(dst))
		return
	}
	g.VPMOVZXBD(element(table, mask, 8, 0), ymm(dst))
	g.VPERMD(src, ymm(dst), ymm(dst))
}

// addCount adds the number of bits of mask to total.
func (g gen) addCount(mask, total reg.GPVirtual) {
	count := g.GP64()
	g.POPCNTQ(mask, count)
	g.ADDQ(count, total)
}

// nth counts how many values are below each, and returns the greatest with a count of at most n.
func (g gen) nth(s isa) {
	g.begin("nth"+s.name, "func(values *byte, count, n int) (value float32)")
	values, count, n, i := g.arg("values"), g.arg("count"), g.arg("n"), g.zeroed()
	const ranks, unroll, x, tmp, result, ones, limit = 0, 4, 4, 5, 6, 7, 8
	g.VMOVUPS(at(values, 0), s.v(result))
	g.while("least", i, count, s.lanes(), func() { g.VMINPS(element(values, i, 4, 0), s.v(result), s.v(result)) })
	g.TESTQ(n, n)
	g.JNZ(g.to("rank"))
	g.fold(s, f32, g.VMINPS, result, tmp)
	g.VMOVSS(xmm(result), g.slot("value"))
	g.end()

	g.label("rank")
	g.fold(s, f32, g.VMINPS, result, tmp)
	g.VBROADCASTSS(xmm(result), s.v(result))
	g.VPCMPEQD(xmm(ones), xmm(ones), xmm(ones))
	g.VPBROADCASTD(xmm(ones), s.v(ones))
	g.INCQ(n)
	g.VMOVD(n.As32(), xmm(limit))
	g.VPBROADCASTD(xmm(limit), s.v(limit))
	g.XORL(i.As32(), i.As32())
	g.while("vector", i, count, s.lanes(), func() {
		g.VMOVUPS(element(values, i, 4, 0), s.v(x))
		for r := range unroll {
			g.clear(ranks + r)
		}
		j := g.zeroed()
		g.while("other", j, count, 2*unroll, func() {
			for r := range 2 * unroll {
				rank := s.v(ranks + r%unroll)
				g.VBROADCASTSS(element(values, j, 4, 4*r), s.v(tmp))
				if s.wide() {
					g.VCMPPS(less, s.v(x), s.v(tmp), reg.K1)
					g.VPSUBD(s.v(ones), rank, reg.K1, rank)
				} else {
					g.VCMPPS(less, s.v(x), s.v(tmp), s.v(tmp))
					g.VPSUBD(s.v(tmp), rank, rank)
				}
			}
		})
		for r := 1; r < unroll; r++ {
			g.VPADDD(s.v(ranks+r), s.v(ranks), s.v(ranks))
		}
		if s.wide() {
			g.VPCMPGTD(s.v(ranks), s.v(limit), reg.K1)
			g.VMAXPS(s.v(x), s.v(result), reg.K1, s.v(result))
		} else {
			g.VPCMPGTD(s.v(ranks), s.v(limit), s.v(tmp))
			g.VBLENDVPS(s.v(tmp), s.v(x), s.v(result), s.v(x))
			g.VMAXPS(s.v(x), s.v(result), s.v(result))
		}
	})
	g.fold(s, f32, g.VMAXPS, result, tmp)
	g.VMOVSS(xmm(result), g.slot("value"))
	g.end()
}

func (g gen) between(s isa) {
	g.begin("between"+s.name, "func(dst, src, table *byte, n int, lo, hi float32) (below, kept int)")
	dst, src, table, below, kept, i := g.arg("dst"), g.arg("src"), g.arg("table"), g.zeroed(), g.zeroed(), g.zeroed()
	const lo, hi, x, tmp = 0, 1, 2, 3
	g.VBROADCASTSS(g.slot("lo"), s.v(lo))
	g.VBROADCASTSS(g.slot("hi"), s.v(hi))
	g.while("vector", i, g.arg("n"), s.lanes(), func() {
		g.VMOVUPS(element(src, i, 4, 0), s.v(x))
		low, chosen := g.compare(s, less, s.v(x), s.v(lo), s.v(tmp)), g.compare(s, lessOrEqual, s.v(x), s.v(hi), s.v(tmp))
		if g.ANDNQ(chosen, low, chosen); s.wide() {
			g.KMOVW(chosen.As32(), reg.K1)
		}
		g.pack(s, chosen, table, s.v(x), tmp)
		g.VMOVUPS(s.v(tmp), element(dst, kept, 4, 0))
		g.addCount(low, below)
		g.addCount(chosen, kept)
	})
	g.MOVQ(below, g.slot("below"))
	g.MOVQ(kept, g.slot("kept"))
	g.end()
}

func (g gen) partition(s isa) {
	g.begin("partition"+s.name, "func(column, spare, keys, table *byte, n int, pivot float32) (left int)")
	column, spare, keys, table, left, i := g.arg("column"), g.arg("spare"), g.arg("keys"), g.arg("table"), g.zeroed(), g.zeroed()
	const pivot, x, tmp = 0, 1, 2
	g.VBROADCASTSS(g.slot("pivot"), s.v(pivot))
	g.while("vector", i, g.arg("n"), s.lanes(), func() {
		g.VMOVUPS(element(keys, i, 4, 0), s.v(x))
		mask, right := g.compare(s, less, s.v(x), s.v(pivot), s.v(tmp)), g.copyOf(i)
		g.SUBQ(left, right)
		g.VMOVUPS(element(column, i, 4, 0), s.v(x))
		g.pack(s, mask, table, s.v(x), tmp)
		g.VMOVUPS(s.v(tmp), element(column, left, 4, 0))
		if g.addCount(mask, left); s.wide() {
			g.KNOTW(reg.K1, reg.K1)
		} else {
			g.XORQ(operand.U32(1<<s.lanes()-1), mask)
		}
		g.pack(s, mask, table, s.v(x), tmp)
		g.VMOVUPS(s.v(tmp), element(spare, right, 4, 0))
	})
	g.MOVQ(left, g.slot("left"))
	g.end()
}

func (g gen) atMost() {
	g.begin("atMost"+avx2.name, "func(values *byte, n int, limit float32) (mask uint64)")
	values, mask, i := g.arg("values"), g.zeroed(), g.zeroed()
	g.VBROADCASTSS(g.slot("limit"), ymm(0))
	g.while("vector", i, g.arg("n"), avx2.lanes(), func() {
		g.VMOVUPS(element(values, i, 4, 0), ymm(1))
		part := g.compare(avx2, lessOrEqual, ymm(1), ymm(0), ymm(1))
		g.SHLXQ(i, part, part)
		g.ORQ(part, mask)
	})
	g.MOVQ(mask, g.slot("mask"))
	g.end()
}

// bounds puts one of the chosen values in the place of the others.
func (g gen) bounds() {
	g.begin("bounds"+avx2.name, "func(values, laneNumbers *byte, mask uint64, chosen float32) (lo, hi float32)")
	const lo, hi, chosen, shifts, bits, x = 0, 1, 2, 3, 4, 5
	values, mask := g.arg("values"), g.arg("mask")
	for i := range chosen + 1 {
		g.VBROADCASTSS(g.slot("chosen"), ymm(i))
	}
	// Shifting lane i left by 31 − i puts its bit in the sign.
	g.VPCMPEQD(ymm(x), ymm(x), ymm(x))
	g.VPSRLD(operand.U8(27), ymm(x), ymm(x))
	g.VPMOVZXBD(at(g.arg("laneNumbers"), 0), ymm(shifts))
	g.VPSUBD(ymm(shifts), ymm(x), ymm(shifts))
	for offset := 0; offset < 4*blockPoints; offset += avx2.bytes {
		g.VMOVD(mask.As32(), xmm(bits))
		g.SHRQ(operand.U8(8), mask)
		g.VPBROADCASTD(xmm(bits), ymm(bits))
		g.VPSLLVD(ymm(shifts), ymm(bits), ymm(bits))
		g.VBLENDVPS(ymm(bits), at(values, offset), ymm(chosen), ymm(x))
		g.VMINPS(ymm(x), ymm(lo), ymm(lo))
		g.VMAXPS(ymm(x), ymm(hi), ymm(hi))
	}
	g.fold(avx2, f32, g.VMINPS, lo, x)
	g.fold(avx2, f32, g.VMAXPS, hi, x)
	g.VMOVSS(xmm(lo), g.slot("lo"))
	g.VMOVSS(xmm(hi), g.slot("hi"))
	g.end()
}

func (g gen) moments() {
	g.begin("moments"+avx2.name, "func(column *byte, step, count int) (sum, squares float32)")
	column, step := g.arg("column"), g.arg("step")
	const sum, squares, first, x = 0, 2, 4, 5
	for i := range first {
		g.clear(i)
	}
	g.VBROADCASTSS(at(column, 0), ymm(first))
	g.repeat("run", g.slot("count"), func() {
		for i := range 2 {
			g.VSUBPS(at(column, 32*i), ymm(first), ymm(x))
			g.VSUBPS(ymm(x), ymm(sum+i), ymm(sum+i))
			g.VFMADD231PS(ymm(x), ymm(x), ymm(squares+i))
		}
		g.LEAQ(element(column, step, 4, 0), column)
	})
	for i, name := range []string{"sum", "squares"} {
		g.VADDPS(ymm(2*i+1), ymm(2*i), ymm(2*i))
		g.fold(avx2, f32, g.VADDPS, 2*i, x)
		g.VMOVSS(xmm(2*i), g.slot(name))
	}
	g.end()
}
