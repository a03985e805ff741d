package neon

import "fmt"

// The matMul kernels compute a tile of kernel.MatMul in registers: c = a·b for four rows of a and 16
// columns of b, or for one row and 32 columns. All are row-major float32 with the given strides.
func (g *gen) matMulKernels() {
	g.matMul(1, 2)
	g.matMul(4, 1)
}

func (g *gen) matMul(rows, quads int) {
	g.function(fmt.Sprint("matMul", rows, "NEON"), "(c, a, b *float32, k, ldc, lda, ldb int)", func() {
		const columns, factors = 16, 24
		regs, b, skip := quad*quads, g.arg("b"), g.argBytes("ldb", 4)
		g.do("SUB $_, _", num((quads-1)*quadBytes), skip)
		g.clear(0, rows*regs)
		g.byLanes(g.arg("k"), g.rows(g.arg("a"), g.argBytes("lda", 4), rows), factors, func(lane int) {
			for i := range quads - 1 {
				g.load(b, columns+quad*i, quad)
			}
			g.do("VLD1.P (_)(_), _", b, skip, list(columns+regs-quad, quad, "B16"))
			for i := range rows * regs {
				g.v(fmlaBy.lane(lane), i, columns+i%regs, factors+i/regs)
			}
		})
		for i, c := range g.rows(g.arg("c"), g.argBytes("ldc", 4), rows) {
			for j := range quads {
				g.store(c, i*regs+quad*j, quad)
			}
		}
	})
}
