package neon

// These compute kernel.Sums, kernel.Dots and kernel.CodeSums: sums of terms between a query and each row of
// a block that a mask marks. Rows are contiguous: floats, or for CodeSums signed bytes with a step for
// each row. prefetchRows asks for the same rows ahead of time.
func (g *gen) sumKernels() {
	for _, f := range floats {
		g.function("sums"+f.name+"NEON", "(out *[64]float64, term uint8, q, rows *byte, dim int, mask uint64)", func() {
			g.cases("term", 4, func(t int) { g.sums(f, term(t)) })
		})
		g.function("dots"+f.name+"NEON", "(products, squares, q, rows *byte, dim int, mask uint64)", func() { g.dots(f) })
	}
	g.function("codeSumsNEON", "(out *[64]float32, term uint8, q, rows, steps *byte, dim int, mask uint64)", func() {
		g.cases("term", 3, func(t int) { g.codeSums(term(t)) })
	})
	g.function("prefetchRows", "(rows *byte, stride, length int, mask uint64)", g.prefetch)
}

// term is kernel.Term.
type term int

const (
	squares term = iota
	absolutes
	largest
	products
)

// combine is how two partial sums make one.
func (t term) combine() op {
	if t == largest {
		return fmax
	}
	return fadd
}

// accumulate adds a gap's term to a sum. Only a gap that is to be squared may have a sign.
func (g *gen) accumulate(f float, t term, sum, gap int) {
	if t == squares {
		g.v(fmla.in(f), sum, gap, gap)
	} else {
		g.v(t.combine().in(f), sum, sum, gap)
	}
}

// A row's values and the query's. Sums come before them.
const regRow, regQuery = 16, 20

// eachRow runs body with registers of its own for a row, the query and their length.
func (g *gen) eachRow(size int, body func(bit, row, q, n reg)) {
	q, rows, dim, stride := g.arg("q"), g.arg("rows"), g.arg("dim"), g.argBytes("dim", size)
	g.eachBit(g.arg("mask"), func(bit reg) { body(bit, g.row(rows, bit, stride), g.copyOf(q), g.copyOf(dim)) })
}

func (g *gen) storeAt(f float, out, index reg, src int) {
	g.do(f.move+" F_, (_)(_<<_)", num(src), out, index, log2(f.bytes))
}

// sums never fuses a multiply with an add: its results are the same bits on every processor.
func (g *gen) sums(f float, t term) {
	const lanes = 16
	addTerm := func(sum, i int) {
		x, q := regRow+i, regQuery+i
		switch t {
		case products:
			g.v(fmul.in(f64), x, x, q)
		case squares:
			g.v(fsub.in(f64), x, x, q)
			g.v(fmul.in(f64), x, x, x)
		default:
			g.v(fabd.in(f64), x, x, q)
		}
		g.v(t.combine().in(f64), sum, sum, x)
	}
	out := g.arg("out")
	g.eachRow(f.bytes, func(bit, row, q, n reg) {
		g.clear(0, 1)
		g.do("CMP $_, _", num(lanes), n)
		g.unless("BLT", func() {
			g.clear(1, lanes/2-1)
			g.loop(n, lanes, func() {
				for first := 0; first < lanes/2; first += quad {
					g.loadAs(f, f64, row, regRow)
					g.loadAs(f, f64, q, regQuery)
					for i := range quad {
						addTerm(first+i, i)
					}
				}
			})
			g.fold(f64, t.combine(), 0, lanes/2)
		})
		g.loop(n, 1, func() {
			g.loadOne(f, row, regRow)
			if g.loadOne(f, q, regQuery); f == f32 {
				g.v(fcvtl, regRow, regRow)
				g.v(fcvtl, regQuery, regQuery)
			}
			addTerm(0, 0)
		})
		g.storeAt(f64, out, bit, 0)
	})
}

// dots has a quad for each of its sums, which is at least the 8 lanes of kernel.DotRoundings. A term meets
// at most six more roundings in the tails, and four in the folding.
func (g *gen) dots(f float) {
	const product, square = 0, quad
	products, squares := g.arg("products"), g.arg("squares")
	addTerms := func(count int) {
		for i := range count {
			g.v(fmla.in(f), product+i, regRow+i, regQuery+i)
			g.v(fmla.in(f), square+i, regRow+i, regRow+i)
		}
	}
	g.eachRow(f.bytes, func(bit, row, q, n reg) {
		g.clear(0, 2*quad)
		for _, count := range []int{quad, 1} {
			g.loop(n, count*16/f.bytes, func() {
				g.load(row, regRow, count)
				g.load(q, regQuery, count)
				addTerms(count)
			})
		}
		g.loop(n, 1, func() {
			g.loadOne(f, row, regRow)
			g.loadOne(f, q, regQuery)
			addTerms(1)
		})
		g.fold(f, fadd, product, quad)
		g.fold(f, fadd, square, quad)
		g.storeAt(f, products, bit, product)
		g.storeAt(f, squares, bit, square)
	})
}

func (g *gen) codeSums(t term) {
	const codes, halves, step = 24, 25, 27
	out, steps := g.arg("out"), g.arg("steps")
	g.eachRow(1, func(bit, row, q, n reg) {
		g.loadAll(f32, g.element(steps, bit, 4), step)
		g.clear(0, quad)
		g.loop(n, 16, func() {
			g.load(row, codes, 1)
			g.load(q, regQuery, quad)
			for i := range 2 {
				g.v(sxtl8.half(i), halves+i, codes)
			}
			for i := range quad {
				x, gap := regRow+i, regQuery+i
				g.v(sxtl16.half(i), x, halves+i/2)
				g.v(scvtf, x, x)
				if g.v(fmls, gap, x, step); t != squares {
					g.v(fabs, gap, gap)
				}
				g.accumulate(f32, t, i, gap)
			}
		})
		g.fold(f32, t.combine(), 0, quad)
		g.storeAt(f32, out, bit, 0)
	})
}

func (g *gen) prefetch() {
	const line = 64
	rows, stride, length := g.arg("rows"), g.arg("stride"), g.arg("length")
	g.eachBit(g.arg("mask"), func(bit reg) {
		row := g.row(rows, bit, stride)
		g.loop(g.plus(length, line-1), line, func() {
			g.do("PRFM (_), PLDL1KEEP", row)
			g.do("ADD $_, _", num(line), row)
		})
	})
}
