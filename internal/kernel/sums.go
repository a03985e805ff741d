package kernel

import (
	"math"
	"math/bits"
)

// Term says how a pair of coordinates counts towards a sum.
type Term uint8

// The first three terms give the Euclidean norm squared, the Manhattan norm and the Chebyshev norm.
const (
	Squares   Term = iota // Σ (x−q)²
	Absolutes             // Σ |x−q|
	Largest               // max |x−q|
	Products              // Σ x·q
)

const sumLanes = 16

// Sums sets out[i] to the sum of the terms of q and row i, for each bit i of mask.
// Rows have len(q) elements.
//
// The result is the same bits on every processor. Arithmetic is float64 and never fused. Term j of
// the first 16·⌊len(q)/16⌋ is added to lane j mod 16; the lanes are folded by halves (j+8 onto j,
// then j+4, j+2, j+1); the remaining terms are then added one by one.
func Sums[T Float](out *[BlockSize]float64, t Term, q, rows []T, mask uint64) {
	need(rows, bits.Len64(mask)*len(q))
	sumsKernel(out, t, q, rows, mask)
}

func sumsGo[T Float](out *[BlockSize]float64, t Term, q, rows []T, mask uint64) {
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		row := rows[i*len(q):][:len(q)]
		whole := len(q) &^ (sumLanes - 1)
		var sum float64
		if whole > 0 {
			sum = sumInLanes(t, q[:whole], row[:whole])
		}
		for j := whole; j < len(q); j++ {
			sum = t.add(sum, float64(row[j]), float64(q[j]))
		}
		out[i] = sum
	}
}

func sumInLanes[T Float](t Term, q, row []T) float64 {
	var lanes [sumLanes]float64
	for ; len(row) > 0; row, q = row[sumLanes:], q[sumLanes:] {
		switch xs, qs := (*[sumLanes]T)(row), (*[sumLanes]T)(q); t { // the usual terms have loops free of the choice
		case Squares:
			for j := range lanes {
				lanes[j] = Squares.add(lanes[j], float64(xs[j]), float64(qs[j]))
			}
		case Products:
			for j := range lanes {
				lanes[j] = Products.add(lanes[j], float64(xs[j]), float64(qs[j]))
			}
		default:
			for j := range lanes {
				lanes[j] = t.add(lanes[j], float64(xs[j]), float64(qs[j]))
			}
		}
	}
	for half := sumLanes / 2; half > 0; half /= 2 {
		for j := range half {
			if t == Largest {
				lanes[j] = max(lanes[j], lanes[j+half])
			} else {
				lanes[j] += lanes[j+half]
			}
		}
	}
	return lanes[0]
}

// add converts each product to float64 because that is what forbids the compiler to fuse it.
func (t Term) add(sum, x, q float64) float64 {
	switch t {
	case Squares:
		return sum + float64((x-q)*(x-q))
	case Absolutes:
		return sum + math.Abs(x-q)
	case Largest:
		return max(sum, math.Abs(x-q))
	}
	return sum + float64(x*q)
}

// Dots sets products[i] to q·x and squares[i] to x·x, for row x of each bit i of mask. It may use T's own
// arithmetic, in which no term is rounded more than [DotRoundings] times.
func Dots[T Float](products, squares *[BlockSize]T, q, rows []T, mask uint64) {
	need(rows, bits.Len64(mask)*len(q))
	dotsKernel(products, squares, q, rows, mask)
}

// DotRoundings counts a lane's terms, of which there are at least 8 lanes, the folding and a tail of up to 15.
func DotRoundings(dim int) int { return dim/8 + 24 }

func dotsGo[T Float](products, squares *[BlockSize]T, q, rows []T, mask uint64) {
	var sums [BlockSize]float64
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		row := rows[i*len(q):][:len(q)]
		sumsGo(&sums, Products, q, row, 1)
		products[i] = T(sums[0])
		sumsGo(&sums, Products, row, row, 1)
		squares[i] = T(sums[0])
	}
}

// RoughSquares is [Sums] of Squares in float32, where no term is rounded more than [DotRoundings] times. It does nothing,
// and returns false, if that would be no quicker.
func RoughSquares(out *[BlockSize]float32, q, rows []float32, mask uint64) bool {
	need(rows, bits.Len64(mask)*len(q))
	return len(q) >= Lanes && roughSquaresKernel(out, q, rows, mask)
}

// CodeSums is [Sums] in float32 for quantized rows, in no fixed order: row i is steps[i] times its
// len(q) signed bytes. len(q) must be a multiple of 16, and t a norm.
func CodeSums(out *[BlockSize]float32, t Term, q []float32, codes []byte, steps []float32, mask uint64) {
	need(q, (len(q)+15)&^15)
	need(codes, bits.Len64(mask)*len(q))
	need(steps, bits.Len64(mask))
	codeSumsKernel(out, t, q, codes, steps, mask)
}

func codeSumsGo(out *[BlockSize]float32, t Term, q []float32, codes []byte, steps []float32, mask uint64) {
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		row := codes[i*len(q):][:len(q)]
		if t == Squares {
			out[i] = codeSquares(q, row, steps[i])
			continue
		}
		var sum float64
		for j, code := range row {
			sum = t.add(sum, float64(int8(code))*float64(steps[i]), float64(q[j]))
		}
		out[i] = float32(sum)
	}
}

// codeValues spares a conversion, which waits for the register that it overwrites.
var codeValues = func() (values [256]float32) {
	for code := range values {
		values[code] = float32(int8(code))
	}
	return values
}()

// codeSquares has four sums, so that no addition waits for the one before.
func codeSquares(q []float32, row []byte, step float32) float32 {
	var a, b, c, d float32
	for ; len(q) >= 4 && len(row) >= 4; q, row = q[4:], row[4:] {
		w, x, y, z := codeValues[row[0]]*step-q[0], codeValues[row[1]]*step-q[1], codeValues[row[2]]*step-q[2], codeValues[row[3]]*step-q[3]
		a, b, c, d = a+w*w, b+x*x, c+y*y, d+z*z
	}
	return a + b + (c + d)
}

// Prefetch asks the processor to start loading row i, of width elements, for each bit i of mask.
func Prefetch[E Float | byte | int64](rows []E, width int, mask uint64) {
	prefetchKernel(rows, width, mask)
}
