package metric

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// The metrics between directions. Both work from the chord between unit vectors: 1 − cos and arccos
// would lose half the digits of a small angle.
var (
	Cosine  = &Descriptor{Name: "cosine", UnitLength: true, domain: hasDirection, single: newCosine[float32], double: newCosine[float64]}
	Angular = &Descriptor{Name: "angular", UnitLength: true, domain: hasDirection, single: newAngular[float32], double: newAngular[float64]}
)

type directional[T kernel.Float] struct {
	base[T]
	// inRadians makes it Angular.
	inRadians     bool
	chord         chord
	dots, squares [kernel.BlockSize]T
}

func newCosine[T kernel.Float](space *Space) Meter[T] {
	return &directional[T]{base: newBase[T](space)}
}

func newAngular[T kernel.Float](space *Space) Meter[T] {
	return &directional[T]{base: newBase[T](space), inRadians: true}
}

func hasDirection(_ float64, zero bool) *Fault {
	if zero {
		return &Fault{Column: -1, After: " is a zero vector, which has no direction"}
	}
	return nil
}

// Embed spares most rows the divisions of Measure. Both unit vectors are within half a rounding of the
// true one, which Radii allows for at either end of a distance.
func (m *directional[T]) Embed(dst []float64, row []T, _ Survey) { m.roughUnit(dst, row) }

func (m *directional[T]) roughUnit(dst []float64, row []T) length {
	squares := sum(&m.base, kernel.Products, row, row)
	if !(squares > 0x1p-800 && squares < 0x1p800) {
		return m.unit(dst, row)
	}
	kernel.Center(dst, row, m.zeros64, 2/math.Sqrt(squares))
	return length{math.Sqrt(squares), 1}
}

func (m *directional[T]) Prepare(q *Query[T]) {
	q.length, q.direction = m.roughUnit(q.Embedded, q.Row), q.direction[:0]
}

func (m *directional[T]) Measure(out *Distances, q *Query[T], rows []T, mask uint64) {
	if len(q.direction) == 0 && mask != 0 {
		q.direction = memory.Sized(q.direction, m.Dim)
		m.unit(q.direction, q.Row)
	}
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		m.unit(m.a, rows[i*m.Dim:][:m.Dim])
		if !m.inRadians {
			out[i] = min(sum(&m.base, kernel.Squares, m.a, q.direction)/2, 2)
			continue
		}
		chord := m.euclidean(m.a, q.direction)
		kernel.Divide(m.a, m.a, -1)
		out[i] = 2 * atan2(chord, m.euclidean(m.a, q.direction))
	}
}

func (m *directional[T]) Radii(_ *Query[T], r float64, _ Survey) (outer, inner float64) {
	switch {
	case m.inRadians:
		return m.chord.radii(r, m.rounding())
	case r >= 2:
		return math.Inf(1), math.Inf(1)
	}
	return m.around(math.Sqrt(2*r), 2*m.rounding())
}

// Screen spares most rows the divisions of Measure. While ‖x‖ and ‖q‖ are in range, the plain
// 2 − 2·x·q/(‖x‖‖q‖) is within 8 roundings of the squared chord between the embeddings. In float32, a relative
// error γ of the two sums moves the cosine by up to 1.5γ and a little, and so the square by under 4γ.
func (m *directional[T]) Screen(q *Query[T], rows []T, mask uint64, r float64) (inside, undecided uint64) {
	small, large, margin := 0x1p-400, 0x1p400, 8*m.rounding()
	if kernel.IsSingle[T]() {
		small, large, margin = 0x1p-40, 0x1p40, margin+4*float64(kernel.DotRoundings(m.Dim))*0x1p-24
	}
	if q.length.largest < small || q.length.largest > large {
		return 0, mask
	}
	outer, inner := m.Radii(q, r, Survey{})
	outer, inner = outer*outer+margin, inner*math.Abs(inner)-margin
	kernel.Dots(&m.dots, &m.squares, q.Row, rows, mask)
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		length := math.Sqrt(float64(m.squares[i]))
		if length < small || length > large {
			undecided |= 1 << i
			continue
		}
		squared := 2 - 2*float64(m.dots[i])/(length*q.length.largest*q.length.relative)
		inside |= kernel.Bit(squared <= inner) << i
		undecided |= kernel.Bit(squared <= outer) << i
	}
	return inside, undecided &^ inside
}
