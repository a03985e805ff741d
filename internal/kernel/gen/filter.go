package main

import (
	"github.com/mmcloughlin/avo/reg"
)

// The filter kernels compute asm.Filter: the positions i where halves[i] − dots[i] <= limit, from two
// plain arrays. Survivors are rare, so they are written one by one.
func (g gen) filterKernels() {
	for _, f := range floats {
		g.filter(f)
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
