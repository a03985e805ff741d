//go:build !purego && !noasm

package kernel

func sumsKernel[T Float](out *[BlockSize]float64, t Term, q, rows []T, mask uint64) {
	switch {
	case active == portable:
		sumsGo(out, t, q, rows, mask)
	case IsSingle[T]():
		sumsF32NEON(out, uint8(t), address(q), address(rows), len(q), mask)
	default:
		sumsF64NEON(out, uint8(t), address(q), address(rows), len(q), mask)
	}
}

func dotsKernel[T Float](products, squares *[BlockSize]T, q, rows []T, mask uint64) {
	switch p, s := address(products[:]), address(squares[:]); {
	case active == portable:
		dotsGo(products, squares, q, rows, mask)
	case IsSingle[T]():
		dotsF32NEON(p, s, address(q), address(rows), len(q), mask)
	default:
		dotsF64NEON(p, s, address(q), address(rows), len(q), mask)
	}
}

func codeSumsKernel(out *[BlockSize]float32, t Term, q []float32, codes []byte, steps []float32, mask uint64) {
	if active == portable {
		codeSumsGo(out, t, q, codes, steps, mask)
		return
	}
	codeSumsNEON(out, uint8(t), address(q), address(codes), address(steps), len(q), mask)
}
