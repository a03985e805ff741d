package metric

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/asm"
)

// tinySum is where a sum may have lost terms to underflow.
const tinySum = 0x1p-900

// Distances sets out[i] to the distance from q to row i, for each bit i of mask. It is the
// defining function: a point is a neighbor if and only if this value is at most the radius.
func (m *Meter[T]) Distances(out *[asm.BlockSize]float64, q *Query[T], rows []T, mask uint64) {
	if m.Period == nil && m.Kind != Cosine && m.Kind != Angular && m.Kind != Haversine {
		m.fromSums(out, q.Row, rows, mask)
		return
	}
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		row := rows[i*m.Dim:][:m.Dim]
		switch {
		case m.Period != nil:
			out[i] = m.periodic(q.Row, row)
		case m.Kind == Haversine:
			out[i] = haversine(float64(q.Row[0]), float64(q.Row[1]), q.cosLatitude, float64(row[0]), float64(row[1]))
		default:
			out[i] = m.directional(q.Embedded, row)
		}
	}
}

func (m *Meter[T]) fromSums(out *[asm.BlockSize]float64, q, rows []T, mask uint64) {
	if m.Kind == InnerProduct {
		asm.Sums(out, asm.Products, q, rows, mask)
		for ; mask != 0; mask &= mask - 1 {
			i := bits.TrailingZeros64(mask)
			if !inRange(math.Abs(out[i])) {
				out[i] = m.scaledDot(q, rows[i*m.Dim:][:m.Dim])
			}
			out[i] = 0 - out[i]
		}
		return
	}
	asm.Sums(out, m.Norm(), q, rows, mask)
	if m.Kind != Euclidean {
		return
	}
	for ; mask != 0; mask &= mask - 1 {
		if i := bits.TrailingZeros64(mask); inRange(out[i]) {
			out[i] = math.Sqrt(out[i])
		} else {
			out[i] = scaledEuclidean(m, q, rows[i*m.Dim:][:m.Dim])
		}
	}
}

func inRange(sum float64) bool { return sum >= tinySum && sum <= math.MaxFloat64 }

func euclidean[T asm.Float](m *Meter[T], x, y []float64) float64 {
	if squares := sum(m, asm.Squares, x, y); inRange(squares) {
		return math.Sqrt(squares)
	}
	return scaledEuclidean(m, x, y)
}

// scaledEuclidean scales the differences by a power of two, so that their squares stay in range.
func scaledEuclidean[T, U asm.Float](m *Meter[T], x, y []U) float64 {
	largest := sum(m, asm.Largest, x, y)
	if largest == 0 || math.IsInf(largest, 1) {
		return largest
	}
	_, exponent := math.Frexp(largest)
	for j := range x {
		m.b[j] = math.Ldexp(float64(x[j])-float64(y[j]), -exponent)
	}
	return math.Ldexp(math.Sqrt(sum(m, asm.Squares, m.b, m.zeros64)), exponent)
}

// scaledDot scales the products so that the largest is near 2^1000, which leaves room for the sum.
func (m *Meter[T]) scaledDot(x, y []T) float64 {
	top, found := 0, false
	for j := range x {
		if x[j] != 0 && y[j] != 0 {
			_, ex := math.Frexp(float64(x[j]))
			_, ey := math.Frexp(float64(y[j]))
			if !found || ex+ey > top {
				top, found = ex+ey, true
			}
		}
	}
	if !found {
		return 0
	}
	shift := 1000 - top
	for j := range x {
		fx, ex := math.Frexp(float64(x[j]))
		fy, ey := math.Frexp(float64(y[j]))
		m.a[j], m.b[j] = math.Ldexp(fx*fy, ex+ey+shift), 1
	}
	return math.Ldexp(sum(m, asm.Products, m.a, m.b), -shift)
}

func (m *Meter[T]) periodic(q, row []T) float64 {
	for j, period := range m.Period {
		x, y := float64(q[j]), float64(row[j])
		if period == 0 {
			m.a[j] = x - y
			continue
		}
		gap := math.Abs(reduce(x, period) - reduce(y, period))
		if gap >= period {
			gap -= period
		}
		m.a[j] = min(gap, period-gap)
	}
	if m.Kind == Euclidean {
		return euclidean(m, m.a, m.zeros64)
	}
	return sum(m, m.Norm(), m.a, m.zeros64)
}

// reduce is math.Mod, which is exact but slow, with exact shortcuts.
func reduce(x, period float64) float64 {
	if math.Abs(x) < period {
		return x
	}
	boxes := math.Trunc(x / period)
	if math.Abs(boxes) >= 0x1p52 {
		return math.Mod(x, period)
	}
	rest := math.FMA(-boxes, period, x)
	if rest != 0 && (rest < 0) != (x < 0) { // the quotient was rounded up to a whole number
		rest += math.Copysign(period, x)
	}
	return rest
}

// directional works from the chord between unit vectors: 1 − cos and arccos would lose half the
// digits of a small angle.
func (m *Meter[T]) directional(q []float64, row []T) float64 {
	m.unit(m.a, row)
	if m.Kind == Cosine {
		return min(sum(m, asm.Squares, m.a, q)/2, 2)
	}
	chord := euclidean(m, m.a, q)
	asm.Divide(m.a, m.a, -1)
	return 2 * atan2(chord, euclidean(m, m.a, q))
}

// length is a vector's length as a product, which cannot overflow.
type length struct{ largest, relative float64 }

// unit sets dst to x's direction, or to zero if x is. Dividing by the largest magnitude first avoids
// overflow, and gives exactly proportional vectors the same bits.
func (m *Meter[T]) unit(dst []float64, x []T) length {
	l := m.shrink(dst, x)
	if l.largest > 0 {
		asm.Divide(dst, dst, l.relative)
	}
	return l
}

func (m *Meter[T]) shrink(dst []float64, x []T) length {
	largest := sum(m, asm.Largest, x, m.zeros)
	if largest == 0 {
		clear(dst)
		return length{}
	}
	asm.Divide(dst, x, largest)
	return length{largest, math.Sqrt(sum(m, asm.Products, dst, dst))}
}
