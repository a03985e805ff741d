package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const sumLanes = 16

// These compute kernel.Sums, kernel.Dots, kernel.RoughSquares and kernel.CodeSums: sums of terms between a query and each row of
// a block that a mask marks. Rows are contiguous: floats, or for CodeSums signed bytes with a step for
// each row. prefetchRows asks for the same rows ahead of time.
func (g gen) sumKernels() {
	for _, s := range vectors {
		for _, f := range floats {
			g.begin("sums"+f.name+s.name, "func(out *[64]float64, term uint8, q, rows *byte, dim int, mask uint64)")
			g.cases(g.slot("term"), 4, func(g gen, t int) { g.sums(s, f, term(t)) })
			g.dots(s, f)
		}
		g.roughSquares(s)
		g.begin("codeSums"+s.name, "func(out *[64]float32, term uint8, q *float32, codes *byte, steps *float32, dim int, mask uint64)")
		g.cases(g.slot("term"), 3, func(g gen, t int) { g.codeSums(s, term(t)) })
	}
	g.prefetch()
}

// sums never fuses a multiply with an add: its results are the same bits on every processor.
func (g gen) sums(s isa, f float, t term) {
	out, q, rows, dim := g.arg("out"), g.arg("q"), g.arg("rows"), g.arg("dim")
	stride, whole := g.copyOf(dim), g.copyOf(dim)
	g.IMUL3Q(operand.U8(f.bytes), stride, stride)
	g.ANDQ(imm(-sumLanes), whole)
	const a, b, abs = 4, 5, 6
	if t == absolutes || t == largest {
		g.absMask(s, f64, abs)
	}
	combine := g.VADDPD
	if t == largest {
		combine = g.VMAXPD
	}
	add := func(v func(int) op, acc int) {
		if t == products {
			g.VMULPD(v(b), v(a), v(a))
		} else {
			g.VSUBPD(v(b), v(a), v(a))
			if t == squares {
				g.VMULPD(v(a), v(a), v(a))
			} else {
				g.VANDPD(v(abs), v(a), v(a))
			}
		}
		combine(v(a), v(acc), v(acc))
	}
	perReg := s.bytes / 8
	regs := sumLanes / perReg
	g.eachBit("row", g.arg("mask"), func(bit reg.GPVirtual) {
		row, j := g.row(rows, bit, stride), g.zeroed()
		g.clear(0)
		g.TESTQ(whole, whole)
		g.JZ(g.to("short"))
		for i := 1; i < regs; i++ {
			g.clear(i)
		}
		g.while("lanes", j, whole, sumLanes, func() {
			for i := range regs {
				g.widen(f, element(row, j, f.bytes, i*perReg*f.bytes), s.v(a))
				g.widen(f, element(q, j, f.bytes, i*perReg*f.bytes), s.v(b))
				add(s.v, i)
			}
		})
		for half := regs / 2; half > 0; half /= 2 {
			for i := range half {
				combine(s.v(i+half), s.v(i), s.v(i))
			}
		}
		g.fold(s, f64, combine, 0, a)
		g.label("short")
		g.while("tail", j, dim, 1, func() {
			for i, base := range []reg.Register{row, q} {
				pick(f, g.VMOVSS, g.VMOVSD)(element(base, j, f.bytes, 0), xmm(a+i))
				if f.bytes == 4 {
					g.VCVTPS2PD(xmm(a+i), xmm(a+i))
				}
			}
			add(xmm, 0)
		})
		g.VMOVSD(xmm(0), element(out, bit, 8, 0))
	})
}

// dots has two registers for each of its two sums, so that their additions overlap.
func (g gen) dots(s isa, f float) {
	g.begin("dots"+f.name+s.name, "func(products, squares, q, rows *byte, dim int, mask uint64)")
	q, rows, dim := g.arg("q"), g.arg("rows"), g.arg("dim")
	const product, square, x = 0, 2, 4
	perReg := s.bytes / f.bytes
	stride, pairs, whole := g.copyOf(dim), g.copyOf(dim), g.copyOf(dim)
	g.IMUL3Q(operand.U8(f.bytes), stride, stride)
	g.ANDQ(imm(-2*perReg), pairs)
	g.ANDQ(imm(-perReg), whole)
	fused, add, move := pick(f, g.VFMADD231PS, g.VFMADD231PD), pick(f, g.VADDPS, g.VADDPD), pick(f, g.VMOVSS, g.VMOVSD)
	g.eachBit("row", g.arg("mask"), func(bit reg.GPVirtual) {
		row, j := g.row(rows, bit, stride), g.zeroed()
		for i := range x {
			g.clear(i)
		}
		step := func(i int) {
			g.VMOVUPS(element(row, j, f.bytes, i*s.bytes), s.v(x))
			fused(element(q, j, f.bytes, i*s.bytes), s.v(x), s.v(product+i))
			fused(s.v(x), s.v(x), s.v(square+i))
		}
		g.while("pairs", j, pairs, 2*perReg, func() { step(0); step(1) })
		g.while("whole", j, whole, perReg, func() { step(0) })
		for _, sum := range []int{product, square} {
			add(s.v(sum+1), s.v(sum), s.v(sum))
			g.fold(s, f, add, sum, x)
		}
		g.while("tail", j, dim, 1, func() {
			move(element(row, j, f.bytes, 0), xmm(x))
			move(element(q, j, f.bytes, 0), xmm(x+1)) // as an operand, QEMU 7 would read 16 bytes of it
			pick(f, g.VFMADD231SS, g.VFMADD231SD)(xmm(x+1), xmm(x), xmm(product))
			pick(f, g.VFMADD231SS, g.VFMADD231SD)(xmm(x), xmm(x), xmm(square))
		})
		move(xmm(product), element(g.arg("products"), bit, f.bytes, 0))
		move(xmm(square), element(g.arg("squares"), bit, f.bytes, 0))
	})
	g.end()
}

// roughSquares takes rows of at least a register. Their last one overlaps, and is masked by the table at tail.
func (g gen) roughSquares(s isa) {
	g.begin("roughSquares"+s.name, "func(out, q, rows, tail *byte, dim int, mask uint64)")
	out, q, rows, dim := g.arg("out"), g.arg("q"), g.arg("rows"), g.arg("dim")
	const sum, gap, keep = 0, 1, 2
	stride, last := g.copyOf(dim), g.copyOf(dim)
	g.SHLQ(operand.U8(2), stride)
	g.SUBQ(imm(s.lanes()), last)
	g.VMOVUPS(at(g.arg("tail"), 0), s.v(keep))
	g.eachBit("row", g.arg("mask"), func(bit reg.GPVirtual) {
		row, j := g.row(rows, bit, stride), g.zeroed()
		subtract := func(j reg.GPVirtual) {
			g.VMOVUPS(element(row, j, 4, 0), s.v(gap))
			g.VSUBPS(element(q, j, 4, 0), s.v(gap), s.v(gap))
		}
		subtract(last)
		g.VANDPS(s.v(keep), s.v(gap), s.v(gap))
		g.VMULPS(s.v(gap), s.v(gap), s.v(sum))
		g.while("vector", j, last, s.lanes(), func() {
			subtract(j)
			g.VFMADD231PS(s.v(gap), s.v(gap), s.v(sum))
		})
		g.fold(s, f32, g.VADDPS, sum, gap)
		g.VMOVSS(xmm(sum), element(out, bit, 4, 0))
	})
	g.end()
}

func (g gen) codeSums(s isa, t term) {
	out, q, codes, steps, dim := g.arg("out"), g.arg("q"), g.arg("codes"), g.arg("steps"), g.arg("dim")
	const unroll, gap, step, abs = 4, 4, 5, 6
	perReg := s.bytes / 4
	whole := g.copyOf(dim)
	g.ANDQ(imm(-unroll*perReg), whole)
	combine := g.VADDPS
	if t == largest {
		combine = g.VMAXPS
	}
	if t != squares {
		g.absMask(s, f32, abs)
	}
	g.eachBit("row", g.arg("mask"), func(bit reg.GPVirtual) {
		row, j := g.row(codes, bit, dim), g.zeroed()
		g.VBROADCASTSS(element(steps, bit, 4, 0), s.v(step))
		add := func(i int) {
			g.VPMOVSXBD(element(row, j, 1, i*perReg), s.v(gap))
			g.VCVTDQ2PS(s.v(gap), s.v(gap))
			g.VFMSUB213PS(element(q, j, 4, i*s.bytes), s.v(step), s.v(gap))
			if t != squares {
				g.VANDPS(s.v(abs), s.v(gap), s.v(gap))
			}
			g.accumulate(f32, t, s.v(gap), s.v(i))
		}
		for i := range unroll {
			g.clear(i)
		}
		g.while("unrolled", j, whole, unroll*perReg, func() {
			for i := range unroll {
				add(i)
			}
		})
		g.while("tail", j, dim, perReg, func() { add(0) })
		combine(s.v(1), s.v(0), s.v(0))
		combine(s.v(3), s.v(2), s.v(2))
		combine(s.v(2), s.v(0), s.v(0))
		g.fold(s, f32, combine, 0, gap)
		g.VMOVSS(xmm(0), element(out, bit, 4, 0))
	})
}

func (g gen) prefetch() {
	g.begin("prefetchRows", "func(rows *byte, stride, length int, mask uint64)")
	rows, stride, length := g.arg("rows"), g.arg("stride"), g.arg("length")
	g.eachBit("row", g.arg("mask"), func(bit reg.GPVirtual) {
		row, j := g.row(rows, bit, stride), g.zeroed()
		g.while("line", j, length, 64, func() { g.PREFETCHT0(element(row, j, 1, 0)) })
	})
	g.RET()
}
