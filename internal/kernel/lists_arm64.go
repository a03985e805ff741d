//go:build !purego && !noasm

package kernel

func packKernel(c *Candidates, hits []Hit, columns []float32, stride, dims int, labels []int32, offset int32) {
	if active == portable {
		packGo(c, hits, columns, stride, dims, labels, offset)
		return
	}
	packNEON(address(c.Columns[c.Len:]), address(c.Labels[c.Len:]), c.Stride, address(hits), len(hits),
		address(columns), address(labels), stride, dims, &squeezes[0][0], offset)
}

func listKernel(dst, values []int32, c *Candidates, b *Ball[float32], centers *Tile[float32], l *Listing, queries uint64) (left, unsure uint64) {
	return listInTurn(dst, values, c, b, centers, l, queries)
}

func listOne(dst, values []int32, c *Candidates, b *Ball[float32], centers *Tile[float32], query int, after, except int32) (count int, top float32) {
	if active == portable {
		return listOneGo(dst, values, c, b, centers, query, after, except)
	}
	return listNEON(address(dst), b.shape(), b.address(), address(centers[0][query:]), address(c.Columns), address(c.Labels), address(values),
		&squeezes[0][0], c.Stride, len(values), after, except)
}

func offerKernel(s *Shortlist, b *Ball[float32], columns []float32, stride int, mask uint64, tag int32) (worst int32, tested bool) {
	if active == portable {
		return offerGo(s, b, columns, stride, mask, tag)
	}
	return offerNEON(address(s.Keys[0][:]), address(s.Centers[0][:]), address(s.scratch[0][:]), b.shape(), b.address(), address(columns), stride, s.Len, mask, tag)
}
