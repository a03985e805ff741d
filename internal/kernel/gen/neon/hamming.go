package neon

// hamming computes kernel.CloseHashes: it marks the hashes whose distance is below a limit. They are
// stored word by word, so two quads hold a word of 16 hashes. Bits are counted in each byte, added by
// eights, and summed over the words in 16 bits.
func (g *gen) hamming() {
	g.function("hammingNEON", "(masks, q, columns *byte, blocks, words, stride, limit int)", func() {
		const counts, hashes, query, limit = 8, 16, 24, 25
		masks, columns, skip := g.arg("masks"), g.arg("columns"), g.argBytes("stride", 8)
		g.do("SUB $_, _", num(8*blockPoints), skip)
		g.spreadArg("limit", "H8", limit)
		g.setWeights()
		g.loop(g.arg("blocks"), 1, func() {
			q, column := g.arg("q"), g.copyOf(columns)
			g.clear(0, counts)
			g.loop(g.arg("words"), 1, func() {
				g.loadAll(f64, q, query)
				for first := 0; first < counts; first += 2 {
					g.load(column, hashes, quad)
					g.load(column, hashes+quad, quad)
					for i := hashes; i < hashes+2*quad; i++ {
						g.v(eor, i, i, query)
						g.v(cnt, i, i)
					}
					g.addEights(hashes, 2*quad)
					for i := first; i < first+2; i++ {
						g.v(uaddw.half(i), i, i, hashes)
					}
				}
				g.do("ADD _, _", skip, column)
			})
			g.do("MOVD.P _, 8(_)", g.marks(2, counts, func(dst, i int) { g.v(cmhi16, dst, limit, i) }), masks)
			g.do("ADD $_, _", num(8*blockPoints), columns)
		})
	})
}
