package metric

import (
	"math"

	"github.com/gosnn/gosnn/asm"
)

// Lift is the length of a set's longest point. InnerProduct embeds p on the unit sphere as
// (p/lift, √(1 − ‖p/lift‖²)) and q as (q/‖q‖, 0), which makes the larger product the nearer point.
type Lift length

// Lift measures a set of points. Only InnerProduct needs it.
func (m *Meter[T]) Lift(rows []T) Lift {
	var longest Lift
	if m.Kind != InnerProduct {
		return longest
	}
	for ; len(rows) > 0; rows = rows[m.Dim:] {
		l := m.shrink(m.a, rows[:m.Dim])
		// The margin keeps rounding from ever replacing the longest by a shorter one.
		if l.largest > 0 && l.largest/longest.largest*l.relative > longest.relative*(1+0x1p-50) {
			longest = Lift(l)
		}
	}
	return longest
}

// Embed sets dst, of Width elements, to the embedding of a point from a set with the given lift.
// The space must be one that embeds.
func (m *Meter[T]) Embed(dst []float64, row []T, lift Lift) {
	switch m.Kind {
	case Cosine, Angular:
		m.unit(dst, row)
	case Haversine:
		onSphere(dst, float64(row[0]), float64(row[1]))
	case InnerProduct:
		head := dst[:m.Dim]
		if lift.largest == 0 {
			clear(head)
		} else {
			asm.Divide(head, row, lift.largest)
			asm.Divide(head, head, lift.relative)
		}
		dst[m.Dim] = math.Sqrt(max(0, 1-sum(m, asm.Products, head, head)))
	default:
		for j, period := range m.Period {
			if dst[j] = float64(row[j]); period > 0 {
				if dst[j] = reduce(dst[j], period); dst[j] < 0 {
					dst[j] += period
				}
			}
		}
	}
}

// Prepare readies q after its Row has changed.
func (m *Meter[T]) Prepare(q *Query[T]) {
	switch {
	case !m.Embeds():
	case m.Kind == InnerProduct:
		q.length, q.Embedded[m.Dim] = m.unit(q.Embedded[:m.Dim], q.Row), 0
	case m.Kind == Cosine || m.Kind == Angular:
		q.length = m.unit(q.Embedded, q.Row)
	case m.Kind == Haversine:
		q.cosLatitude = onSphere(q.Embedded, float64(q.Row[0]), float64(q.Row[1]))
	default:
		m.Embed(q.Embedded, q.Row, Lift{})
	}
}
