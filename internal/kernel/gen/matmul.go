package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/reg"
)

const panelColumns = 32

// The matMul kernels compute a tile of kernel.MatMul: c = a·b for a few rows of a and 32 columns of b,
// all row-major float32 with the given strides.
func (g gen) matMulKernels() {
	g.matMul(avx2, 1)
	g.matMul(avx2, 3)
	g.matMul(avx512, 1)
	g.matMul(avx512, 8)
}

// matMul computes a tile of rows × 32 results in registers.
func (g gen) matMul(s isa, rows int) {
	g.begin(fmt.Sprint("matMul", rows, s.name), "func(c, a, b *float32, k, ldc, lda, ldb int)")
	regs := panelColumns * 4 / s.bytes
	lda := g.arg("lda")
	a := []reg.GPVirtual{g.arg("a")}
	for i := 1; i < rows; i++ {
		a = append(a, g.GP64())
		g.LEAQ(element(a[i-1], lda, 4, 0), a[i])
	}
	for i := range rows * regs {
		g.clear(i)
	}
	b, ldb, j := g.arg("b"), g.arg("ldb"), g.zeroed()
	factor, column := rows*regs, rows*regs+rows
	g.while("term", j, g.arg("k"), 1, func() {
		for i := range rows {
			g.VBROADCASTSS(element(a[i], j, 4, 0), s.v(factor+i))
		}
		for r := range regs {
			g.VMOVUPS(at(b, r*s.bytes), s.v(column))
			for i := range rows {
				g.VFMADD231PS(s.v(column), s.v(factor+i), s.v(i*regs+r))
			}
		}
		g.LEAQ(element(b, ldb, 4, 0), b)
	})
	c, ldc := g.arg("c"), g.arg("ldc")
	for i := range rows {
		for r := range regs {
			g.VMOVUPS(s.v(i*regs+r), at(c, r*s.bytes))
		}
		g.LEAQ(element(c, ldc, 4, 0), c)
	}
	g.end()
}
