package metric

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/lattice"
)

// skewed measures the Euclidean distance to the nearest image in a cell of any shape. A point's embedding
// is its place in the lattice's brick, so the bounds of Radii hold for one of the query's images.
type skewed[T kernel.Float] struct{ base[T] }

func (m *skewed[T]) wrapped(row []T) (p lattice.Vector) {
	for j, x := range row[:m.Dim] {
		p[j] = float64(x)
	}
	m.Lattice.Wrap(&p)
	return p
}

func (m *skewed[T]) Embed(dst []float64, row []T, _ Survey) {
	p := m.wrapped(row)
	place := m.Lattice.Place(&p)
	for j := range m.Dim {
		dst[j] = place[j]
	}
}

func (m *skewed[T]) Prepare(q *Query[T]) {
	q.wrapped = m.wrapped(q.Row)
	place := m.Lattice.Place(&q.wrapped)
	copy(q.Embedded, place[:])
}

func (m *skewed[T]) Measure(out *Distances, q *Query[T], rows []T, mask uint64) {
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		p := m.wrapped(rows[i*m.Dim:])
		d := lattice.Vector{p[0] - q.wrapped[0], p[1] - q.wrapped[1], p[2] - q.wrapped[2]}
		m.Lattice.Shorten(&d)
		out[i] = m.NormOf(d)
	}
}

func (m *skewed[T]) Radii(_ *Query[T], r float64, _ Survey) (outer, inner float64) {
	if outer, inner = m.around(r, m.Lattice.Error()); inner > m.Lattice.Covering() {
		return math.Inf(1), math.Inf(1)
	}
	return outer, inner
}

// checkNearCell refuses a point so far away that its digits do not say where in the cell it is.
func checkNearCell[T kernel.Float](l *lattice.Lattice, values []T) *Fault {
	limit := l.MaxCoordinate()
	for at, v := range values {
		if math.Abs(float64(v)) > limit {
			return &Fault{
				Err: ErrDomain, Row: at / l.Dim, Column: at % l.Dim,
				Before: fmt.Sprint(float64(v), " at "), After: " is too far from the periodic cell to have a place in it",
			}
		}
	}
	return nil
}
