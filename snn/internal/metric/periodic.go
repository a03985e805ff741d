package metric

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
)

// periodic measures a norm to the nearest image in an upright box.
type periodic[T kernel.Float] struct{ base[T] }

// Survey finds the largest remainder on a periodic axis.
func (m *periodic[T]) Survey(rows []T) (s Survey) {
	for j, period := range m.Period {
		for at := j; at < len(rows) && period > 0 && s.largest < period*0.99; at += m.Dim {
			if magnitude := math.Abs(reduce(float64(rows[at]), period)); magnitude > s.largest {
				s.largest = magnitude
			}
		}
		if period > 0 && s.largest >= period*0.99 {
			s.largest = max(s.largest, period) // for the rows that were passed over
		}
	}
	return s
}

// Embed takes the image nearest the origin. That is exact, and leaves small coordinates small
// however long the period.
func (m *periodic[T]) Embed(dst []float64, row []T, _ Survey) {
	for j, period := range m.Period {
		x := float64(row[j])
		if period > 0 {
			x = reduce(x, period)
			x -= math.Copysign(period, x) * float64(kernel.Bit(2*math.Abs(x) > period))
		}
		dst[j] = x
	}
}

func (m *periodic[T]) Prepare(q *Query[T]) { m.Embed(q.Embedded, q.Row, Survey{}) }

func (m *periodic[T]) Measure(out *Distances, q *Query[T], rows []T, mask uint64) {
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		for j, period := range m.Period {
			x, y := float64(q.Row[j]), float64(rows[i*m.Dim+j])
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
		out[i] = m.normOf(m.a)
	}
}

// Radii allows for Measure's first difference, which rounds by up to 2⁻⁵² of the period. That is more than
// a relative error only for a pair that meets across the period: their remainders and r then span it.
func (m *periodic[T]) Radii(q *Query[T], r float64, survey Survey) (outer, inner float64) {
	var margin float64
	for j, period := range m.Period {
		own := survey.largest
		if q != nil && period > 0 {
			own = math.Abs(reduce(float64(q.Row[j]), period))
		}
		if own+survey.largest+r >= period*0.99 {
			margin += period * 0x1p-51
		}
	}
	return m.around(r, margin)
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
