package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type op = operand.Op

// isa is an instruction set to generate for.
type isa struct {
	name  string
	bytes int // in a vector register
	vnni  bool
}

var (
	avx2    = isa{name: "AVX2", bytes: 32}
	avx512  = isa{name: "AVX512", bytes: 64}
	vnni    = isa{name: "VNNI", bytes: 64, vnni: true}
	avxVNNI = isa{name: "AVXVNNI", bytes: 32, vnni: true}
	vectors = []isa{avx2, avx512}
)

func (s isa) wide() bool { return s.bytes == 64 }

// lanes is the number of float32 in a register.
func (s isa) lanes() int { return s.bytes / 4 }

// Vector registers are numbered by hand: avo's allocator may pick 16 to 31, which AVX2 lacks.
func (s isa) v(i int) op {
	if s.wide() {
		return zmm(i)
	}
	return ymm(i)
}

func xmm(i int) op { return reg.Vector.Lookup(reg.Index(i), reg.S128) }
func ymm(i int) op { return reg.Vector.Lookup(reg.Index(i), reg.S256) }
func zmm(i int) op { return reg.Vector.Lookup(reg.Index(i), reg.S512) }

// float is an element type.
type float struct {
	name  string
	bytes int
}

var (
	f32, f64 = float{"F32", 4}, float{"F64", 8}
	floats   = []float{f32, f64}
)

// pick returns the choice for f's precision.
func pick[T func(op, op) | func(...op) | func(op, op, op)](f float, single, double T) T {
	if f.bytes == 4 {
		return single
	}
	return double
}

// term is what a reduction makes of two coordinates.
// The values are those of kernel.Term.
type term int

const (
	squares term = iota
	absolutes
	largest
	products
)

const (
	less        = operand.U8(1)
	lessOrEqual = operand.U8(2)
	notEqual    = operand.U8(4)
	blockPoints = 64
)

func at(base reg.Register, offset int) operand.Mem { return operand.Mem{Base: base, Disp: offset} }

func element(base, index reg.Register, size, offset int) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: uint8(size), Disp: offset}
}

func imm(n int) op { return operand.I32(int32(n)) }

func (g gen) label(name string) { g.Label(g.scope + name) }
func (g gen) to(name string) op { return operand.LabelRef(g.scope + name) }

// cases emits count variants of a kernel's body, of which the byte at selector picks one. Choosing
// here leaves the Go side one direct call for each instruction set; a call through a table of
// functions would make every argument escape to the heap.
func (g gen) cases(selector op, count int, body func(g gen, variant int)) {
	for variant := range count {
		scoped := gen{g.Context, fmt.Sprint("v", variant)}
		last := variant == count-1
		if !last {
			g.CMPB(selector, operand.U8(variant))
			g.JNE(scoped.to("Next"))
		}
		body(scoped, variant)
		g.end()
		if !last {
			scoped.label("Next")
		}
	}
}

func (g gen) begin(name, signature string) {
	g.Function(name)
	g.Attributes(attr.NOSPLIT)
	g.Pragma("noescape")
	g.SignatureExpr(signature)
}

func (g gen) end() {
	g.VZEROUPPER()
	g.RET()
}

// arg loads a 64-bit parameter.
func (g gen) arg(name string) reg.GPVirtual {
	r := g.GP64()
	g.Load(g.Param(name), r)
	return r
}

// slot is the address of a parameter, or of the result if name is one.
func (g gen) slot(name string) op {
	resolved, err := g.Param(name).Resolve()
	if err != nil {
		resolved, err = g.Return(name).Resolve()
	}
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

func (g gen) copyOf(r op) reg.GPVirtual {
	c := g.GP64()
	g.MOVQ(r, c)
	return c
}

func (g gen) zeroed() reg.GPVirtual {
	r := g.GP64()
	g.XORL(r.As32(), r.As32())
	return r
}

func (g gen) clear(i int) {
	if i < 16 {
		g.VPXOR(xmm(i), xmm(i), xmm(i))
	} else {
		g.VPXORD(zmm(i), zmm(i), zmm(i))
	}
}

// absMask fills register i with the bits that clear a float's sign.
func (g gen) absMask(s isa, f float, i int) {
	g.VPCMPEQD(xmm(i), xmm(i), xmm(i))
	pick(f, g.VPSRLD, g.VPSRLQ)(operand.U8(1), xmm(i), xmm(i))
	g.VPBROADCASTQ(xmm(i), s.v(i))
}

// while runs body, then adds step to i, for as long as i < limit.
func (g gen) while(name string, i, limit op, step int, body func()) {
	g.CMPQ(i, limit)
	g.JGE(g.to(name + "Done"))
	g.label(name)
	body()
	g.ADDQ(imm(step), i)
	g.CMPQ(i, limit)
	g.JL(g.to(name))
	g.label(name + "Done")
}

// repeat runs body count times, at least once.
func (g gen) repeat(name string, count op, body func()) {
	left := g.copyOf(count)
	g.label(name)
	body()
	g.DECQ(left)
	g.JNZ(g.to(name))
}

// eachBit runs body with the position of each set bit of mask, which it consumes.
func (g gen) eachBit(name string, mask reg.GPVirtual, body func(bit reg.GPVirtual)) {
	g.TESTQ(mask, mask)
	g.JZ(g.to(name + "Done"))
	g.label(name)
	bit := g.GP64()
	g.TZCNTQ(mask, bit)
	body(bit)
	g.BLSRQ(mask, mask)
	g.JNZ(g.to(name))
	g.label(name + "Done")
}

// row returns base + index*stride.
func (g gen) row(base, index, stride op) reg.GPVirtual {
	r := g.copyOf(index)
	g.IMULQ(stride, r)
	g.ADDQ(base, r)
	return r
}

// fold reduces register i by halves into its lowest element, using register tmp.
func (g gen) fold(s isa, f float, combine func(...op), i, tmp int) {
	if s.wide() {
		g.VEXTRACTF64X4(operand.U8(1), zmm(i), ymm(tmp))
		combine(ymm(tmp), ymm(i), ymm(i))
	}
	g.VEXTRACTF128(operand.U8(1), ymm(i), xmm(tmp))
	combine(xmm(tmp), xmm(i), xmm(i))
	g.VUNPCKHPD(xmm(i), xmm(i), xmm(tmp))
	combine(xmm(tmp), xmm(i), xmm(i))
	if f.bytes == 4 {
		g.VMOVSHDUP(xmm(i), xmm(tmp))
		combine(xmm(tmp), xmm(i), xmm(i))
	}
}

// widen loads one register's worth of float64 from elements of type f.
func (g gen) widen(f float, src, dst op) { pick(f, g.VCVTPS2PD, g.VMOVUPD)(src, dst) }

// accumulate adds gaps to acc under norm t. Only squares takes negative gaps.
func (g gen) accumulate(f float, t term, gap, acc op) {
	switch t {
	case squares:
		pick(f, g.VFMADD231PS, g.VFMADD231PD)(gap, gap, acc)
	case absolutes:
		pick(f, g.VADDPS, g.VADDPD)(gap, acc, acc)
	default:
		pick(f, g.VMAXPS, g.VMAXPD)(gap, acc, acc)
	}
}

// compare returns a register with a bit for each float32 of x that stands in the relation to limit.
func (g gen) compare(s isa, relation operand.U8, x, limit, tmp op) reg.GPVirtual {
	mask := g.GP64()
	if s.wide() {
		g.VCMPPS(relation, limit, x, reg.K1)
		g.KMOVW(reg.K1, mask.As32())
	} else {
		g.VCMPPS(relation, limit, x, tmp)
		g.VMOVMSKPS(tmp, mask.As32())
	}
	return mask
}
