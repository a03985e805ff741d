package neon

// These compute kernel.CloseHashes and kernel.CloseBytes: they mark the points whose distance is below a
// limit. Points are stored word by word, so two quads hold a word of 16 points. Each byte gives a term,
// the terms are combined by eights, and the distances are kept in 16 bits.
func (g *gen) hammingKernels() {
	g.closeWords("hammingNEON", eor, func(distances int) {
		for i := wordPoints; i < wordPoints+wordRegs; i++ {
			g.v(cnt, i, i)
		}
		g.byEights(addp8, wordPoints, wordRegs)
		for i := range 2 {
			g.v(uaddw.half(i), distances+i, distances+i, wordPoints)
		}
	})
	// The sums saturate.
	g.closeWords("absolutesNEON", uabd8, func(distances int) {
		for i := wordPoints; i < wordPoints+wordRegs; i++ {
			g.v(uaddlp, i, i)
		}
		g.byPairs(addp16, wordPoints, wordRegs)
		g.byPairs(addp16, wordPoints, wordRegs/2)
		for i := range 2 {
			g.v(uqadd16, distances+i, distances+i, wordPoints+i)
		}
	})
	g.closeWords("largestNEON", uabd8, func(distances int) {
		g.byEights(umaxp8, wordPoints, wordRegs)
		for i := range 2 {
			g.v(uxtl8.half(i), wordPoints+1, wordPoints)
			g.v(umax16, distances+i, distances+i, wordPoints+1)
		}
	})
}

// The registers that hold a word of 16 points.
const wordPoints, wordRegs = 16, 2 * quad

// closeWords compares those with the query's word, and has addTerms take the results into two registers of distances.
func (g *gen) closeWords(name string, compare op, addTerms func(distances int)) {
	g.function(name, "(masks, q, columns *byte, blocks, words, stride, limit int)", func() {
		const distances, query, limit = 8, 24, 25
		masks, columns, skip := g.arg("masks"), g.arg("columns"), g.argBytes("stride", 8)
		g.do("SUB $_, _", num(8*blockPoints), skip)
		g.spreadArg("limit", "H8", limit)
		g.setWeights()
		g.loop(g.arg("blocks"), 1, func() {
			q, column := g.arg("q"), g.copyOf(columns)
			g.clear(0, distances)
			g.loop(g.arg("words"), 1, func() {
				g.loadAll(f64, q, query)
				for first := 0; first < distances; first += 2 {
					g.load(column, wordPoints, quad)
					g.load(column, wordPoints+quad, quad)
					for i := wordPoints; i < wordPoints+wordRegs; i++ {
						g.v(compare, i, i, query)
					}
					addTerms(first)
				}
				g.do("ADD _, _", skip, column)
			})
			g.do("MOVD.P _, 8(_)", g.marks(2, distances, func(dst, i int) { g.v(cmhi16, dst, limit, i) }), masks)
			g.do("ADD $_, _", num(8*blockPoints), columns)
		})
	})
}
