package metric

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/asm"
)

// Within returns the bits of mask whose rows are within r of q, by the defining function.
func (m *Meter[T]) Within(scratch *[asm.BlockSize]float64, q *Query[T], rows []T, mask uint64, r float64) (inside uint64) {
	if m.Kind == Cosine || m.Kind == Angular {
		inside, mask = m.byCosine(scratch, q, rows, mask, r)
	}
	m.Distances(scratch, q, rows, mask)
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		inside |= bit(scratch[i] <= r) << i
	}
	return inside
}

// byCosine spares most rows the divisions of the defining function. The plain 2 − 2·x·q/(‖x‖‖q‖) is
// within 8 roundings of the squared chord between the embeddings, while ‖x‖ and ‖q‖ are in range.
func (m *Meter[T]) byCosine(dots *[asm.BlockSize]float64, q *Query[T], rows []T, mask uint64, r float64) (inside, undecided uint64) {
	const small, large = 0x1p-400, 0x1p400
	if q.length.largest < small || q.length.largest > large {
		return 0, mask
	}
	outer, inner := m.Reach(q, r, Lift{})
	margin := 8 * m.rounding()
	outer, inner = outer*outer+margin, inner*math.Abs(inner)-margin
	asm.Sums(dots, asm.Products, q.Row, rows, mask)
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		row := rows[i*m.Dim:][:m.Dim]
		length := math.Sqrt(sum(m, asm.Products, row, row))
		if length < small || length > large {
			undecided |= 1 << i
			continue
		}
		squared := 2 - 2*dots[i]/(length*q.length.largest*q.length.relative)
		inside |= bit(squared <= inner) << i
		undecided |= bit(squared <= outer) << i
	}
	return inside, undecided &^ inside
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
