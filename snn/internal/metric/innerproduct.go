package metric

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
)

// InnerProduct lifts a set whose longest point has length M onto the unit sphere: p becomes
// (p/M, √(1 − ‖p/M‖²)) and a query (q/‖q‖, 0), which makes the larger product the nearer point.
var InnerProduct = &Descriptor{
	Name: "inner-product", ExtraWidth: 1, Similarity: true, single: newProduct[float32], double: newProduct[float64],
}

type product[T kernel.Float] struct{ base[T] }

func newProduct[T kernel.Float](space *Space) Meter[T] { return &product[T]{newBase[T](space)} }

// Survey finds M.
func (m *product[T]) Survey(rows []T) (longest Survey) {
	for ; len(rows) > 0; rows = rows[m.Dim:] {
		l := m.shrink(m.a, rows[:m.Dim])
		// The margin keeps rounding from ever replacing the longest by a shorter one.
		if l.largest > 0 && l.largest/longest.largest*l.relative > longest.relative*(1+0x1p-50) {
			longest = Survey(l)
		}
	}
	return longest
}

func (m *product[T]) Embed(dst []float64, row []T, longest Survey) {
	head := dst[:m.Dim]
	if longest.largest == 0 {
		clear(head)
	} else {
		kernel.Divide(head, row, longest.largest)
		kernel.Divide(head, head, longest.relative)
	}
	dst[m.Dim] = math.Sqrt(max(0, 1-sum(&m.base, kernel.Products, head, head)))
}

func (m *product[T]) Prepare(q *Query[T]) {
	q.length, q.Embedded[m.Dim] = m.unit(q.Embedded[:m.Dim], q.Row), 0
}

func (m *product[T]) Measure(out *Distances, q *Query[T], rows []T, mask uint64) {
	kernel.Sums(out, kernel.Products, q.Row, rows, mask)
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		// Products of float32 values cannot underflow, so their sum of 0 needs no second look.
		if !inRange(math.Abs(out[i])) && !kernel.IsSingle[T]() {
			out[i] = m.scaledDot(q.Row, rows[i*m.Dim:][:m.Dim])
		}
		out[i] = 0 - out[i]
	}
}

// scaledDot scales the products so that the largest is near 2^1000, which leaves room for the sum.
func (m *product[T]) scaledDot(x, y []T) float64 {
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
	return math.Ldexp(sum(&m.base, kernel.Products, m.a, m.b), -shift)
}

// Radii uses chord² = 2 − 2·p·q/(M·‖q‖).
func (m *product[T]) Radii(q *Query[T], r float64, longest Survey) (outer, inner float64) {
	threshold := -r
	if q.length.largest == 0 || longest.largest == 0 {
		// Every product is zero.
		if threshold <= 0 {
			return math.Inf(1), math.Inf(1)
		}
		return -1, -1
	}
	qFraction, qExponent := math.Frexp(q.length.largest)
	fraction, exponent := math.Frexp(longest.largest)
	chord := func(product, margin float64) float64 {
		cos := math.Ldexp(product, -qExponent-exponent) / (qFraction * q.length.relative * fraction * longest.relative)
		if squared := 2 - 2*cos + margin; squared >= 0 {
			return math.Sqrt(squared)
		}
		return -1
	}
	// A product that overflows is +Inf, and passes any threshold. One that is subnormal is rounded.
	margin := 8 * m.rounding()
	return chord(min(threshold, math.MaxFloat64)-0x1p-1072, margin), chord(threshold+0x1p-1072, -margin)
}

// Floor is 0 if every product is: wherever the query is not zero, the box is.
func (m *product[T]) Floor(q *Query[T], box func() (lo, hi []T)) float64 {
	lo, hi := box()
	for j, v := range q.Row {
		if v != 0 && (lo[j] != 0 || hi[j] != 0) {
			return math.Inf(-1)
		}
	}
	return 0
}
