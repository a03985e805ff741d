package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
)

// These compute kernel.Center, (x/2 − halfCenter)·scale in float64 with its sum of squares and largest
// magnitude; kernel.Divide; and kernel.Stretch, the least and greatest of each column of a row-major
// matrix. All read plain arrays.
//
// The last two are bound by memory, so AVX2 serves every processor. They handle multiples of
// eight elements; their callers do the tails.
func (g gen) centerKernels() {
	for _, from := range floats {
		for _, into := range floats {
			for _, s := range vectors {
				g.center(s, from, into)
			}
		}
		g.divide(from)
	}
	g.stretch()
}

func (g gen) center(s isa, from, into float) {
	g.begin("center"+from.name+"To"+into.name+s.name,
		"func(dst, x *byte, halfCenter *float64, n int, scale float64) (squares, largest float64)")
	dst, x, center, n := g.arg("dst"), g.arg("x"), g.arg("halfCenter"), g.arg("n")
	const sum, top, y, half, scale, abs, narrow = 0, 2, 4, 5, 6, 7, 8
	bits := g.GP64()
	g.MOVQ(operand.U64(math.Float64bits(0.5)), bits)
	g.VMOVQ(bits, xmm(half))
	g.VBROADCASTSD(xmm(half), s.v(half))
	g.VBROADCASTSD(g.slot("scale"), s.v(scale))
	g.absMask(s, f64, abs)
	for i := range 4 {
		g.clear(i)
	}
	j, perReg := g.zeroed(), s.bytes/8
	step := func(i int) {
		g.widen(from, element(x, j, from.bytes, i*perReg*from.bytes), s.v(y))
		g.VMULPD(s.v(half), s.v(y), s.v(y))
		g.VSUBPD(element(center, j, 8, i*s.bytes), s.v(y), s.v(y))
		g.VMULPD(s.v(scale), s.v(y), s.v(y))
		switch out := element(dst, j, into.bytes, i*perReg*into.bytes); {
		case into.bytes == 8:
			g.VMOVUPD(s.v(y), out)
		case s.wide():
			g.VCVTPD2PS(zmm(y), ymm(narrow))
			g.VMOVUPS(ymm(narrow), out)
		default:
			g.VCVTPD2PSY(ymm(y), xmm(narrow))
			g.VMOVUPS(xmm(narrow), out)
		}
		g.VFMADD231PD(s.v(y), s.v(y), s.v(sum+i))
		g.VANDPD(s.v(abs), s.v(y), s.v(y))
		g.VMAXPD(s.v(y), s.v(top+i), s.v(top+i))
	}
	pairs := g.copyOf(n)
	g.ANDQ(imm(-2*perReg), pairs)
	g.while("pairs", j, pairs, 2*perReg, func() { step(0); step(1) })
	whole := g.copyOf(n)
	g.ANDQ(imm(-perReg), whole)
	g.while("last", j, whole, perReg, func() { step(0) })
	g.VADDPD(s.v(sum+1), s.v(sum), s.v(sum))
	g.VMAXPD(s.v(top+1), s.v(top), s.v(top))
	g.fold(s, f64, g.VADDPD, sum, y)
	g.fold(s, f64, g.VMAXPD, top, y)
	g.while("tail", j, n, 1, func() {
		if pick(from, g.VMOVSS, g.VMOVSD)(element(x, j, from.bytes, 0), xmm(y)); from == f32 {
			g.VCVTPS2PD(xmm(y), xmm(y))
		}
		g.VMULSD(xmm(half), xmm(y), xmm(y))
		g.VMOVSD(element(center, j, 8, 0), xmm(narrow))
		g.VSUBSD(xmm(narrow), xmm(y), xmm(y))
		g.VMULSD(xmm(scale), xmm(y), xmm(y))
		if out := element(dst, j, into.bytes, 0); into == f64 {
			g.VMOVSD(xmm(y), out)
		} else {
			g.VCVTSD2SS(xmm(y), xmm(y), xmm(narrow))
			g.VMOVSS(xmm(narrow), out)
		}
		g.VFMADD231SD(xmm(y), xmm(y), xmm(sum))
		g.VANDPD(xmm(abs), xmm(y), xmm(y))
		g.VMAXSD(xmm(y), xmm(top), xmm(top))
	})
	g.VMOVSD(xmm(sum), g.slot("squares"))
	g.VMOVSD(xmm(top), g.slot("largest"))
	g.end()
}

func (g gen) divide(f float) {
	g.begin("divide"+f.name+avx2.name, "func(dst *float64, x *byte, n int, divisor float64)")
	dst, x, n, j := g.arg("dst"), g.arg("x"), g.arg("n"), g.zeroed()
	g.VBROADCASTSD(g.slot("divisor"), ymm(1))
	g.while("vector", j, n, 4, func() {
		g.widen(f, element(x, j, f.bytes, 0), ymm(0))
		g.VDIVPD(ymm(1), ymm(0), ymm(0))
		g.VMOVUPD(ymm(0), element(dst, j, 8, 0))
	})
	g.end()
}

func (g gen) stretch() {
	g.begin("stretch"+avx2.name, "func(lo, hi, rows *float32, width, stride, count int)")
	lo, hi, rows, width, stride := g.arg("lo"), g.arg("hi"), g.arg("rows"), g.arg("width"), g.arg("stride")
	g.repeat("row", g.slot("count"), func() {
		j := g.zeroed()
		g.while("vector", j, width, 8, func() {
			g.VMOVUPS(element(rows, j, 4, 0), ymm(0))
			g.VMINPS(element(lo, j, 4, 0), ymm(0), ymm(1))
			g.VMAXPS(element(hi, j, 4, 0), ymm(0), ymm(2))
			g.VMOVUPS(ymm(1), element(lo, j, 4, 0))
			g.VMOVUPS(ymm(2), element(hi, j, 4, 0))
		})
		g.LEAQ(element(rows, stride, 4, 0), rows)
	})
	g.end()
}
