package metric

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// The metrics that are a norm of the difference.
var (
	Euclidean = ofNorm("euclidean", kernel.Squares)
	Manhattan = ofNorm("manhattan", kernel.Absolutes)
	Chebyshev = ofNorm("chebyshev", kernel.Largest)
)

func ofNorm(name string, norm kernel.Term) *Descriptor {
	return &Descriptor{Name: name, Norm: norm, OwnEmbedding: true, Periodic: true, single: newNormed[float32], double: newNormed[float64]}
}

type normed[T kernel.Float] struct {
	base[T]
	corner  []T
	squares [kernel.BlockSize]float32
}

func newNormed[T kernel.Float](space *Space) Meter[T] {
	switch {
	case space.Period != nil:
		return &periodic[T]{newBase[T](space)}
	case space.Lattice != nil:
		return &skewed[T]{newBase[T](space)}
	}
	return &normed[T]{base: newBase[T](space)}
}

// These points are their own embedding.
func (m *normed[T]) Embed([]float64, []T, Survey) {}
func (m *normed[T]) Prepare(*Query[T])            {}

func (m *normed[T]) Measure(out *Distances, q *Query[T], rows []T, mask uint64) {
	if len(q.Row) == 3 && m.Norm == kernel.Squares {
		m.measureInSpace(out, q, rows, mask)
		return
	}
	// The calls would take longer than a few short sums. These are in the order of kernel.Sums.
	short := m.Norm == kernel.Squares && len(q.Row) <= 4
	if !short {
		kernel.Sums(out, m.Norm, q.Row, rows, mask)
	}
	for ; mask != 0 && m.Norm == kernel.Squares; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask) % kernel.BlockSize
		squares := out[i]
		if short {
			squares = 0
			for j, x := range rows[i*len(q.Row):][:len(q.Row)] {
				gap := float64(x) - float64(q.Row[j])
				squares += float64(gap * gap)
			}
		}
		if inRange(squares) {
			out[i] = math.Sqrt(squares)
		} else {
			out[i] = scaledEuclidean(&m.base, q.Row, rows[i*m.Dim:][:m.Dim])
		}
	}
}

// measureInSpace is Measure of the Euclidean norm in three dimensions.
func (m *normed[T]) measureInSpace(out *Distances, q *Query[T], rows []T, mask uint64) {
	for from := (*[3]T)(q.Row); mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask) % kernel.BlockSize
		to := (*[3]T)(rows[3*i:])
		x, y, z := float64(to[0])-float64(from[0]), float64(to[1])-float64(from[1]), float64(to[2])-float64(from[2])
		if squares := float64(x*x) + float64(y*y) + float64(z*z); inRange(squares) {
			out[i] = math.Sqrt(squares)
		} else {
			out[i] = scaledEuclidean(&m.base, q.Row, to[:])
		}
	}
}

// Screen sums a long Euclidean distance in float32 first. That errs by a relative γ. The radius must be such that
// underflow loses far less, and that a sum which overflows is outside.
func (m *normed[T]) Screen(q *Query[T], rows []T, mask uint64, r float64) (inside, undecided uint64) {
	if !kernel.IsSingle[T]() || m.Norm != kernel.Squares || len(q.Row) < kernel.Lanes || r < 0x1p-40 || r > 0x1p60 ||
		!kernel.RoughSquares(&m.squares, memory.As[float32](q.Row), memory.As[float32](rows), mask) {
		return 0, mask
	}
	margin := r * r * float64(kernel.DotRoundings(len(q.Row))) * 0x1p-23
	outer, inner := r*r+margin, r*r-margin
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask) % kernel.BlockSize
		inside |= kernel.Bit(float64(m.squares[i]) <= inner) << i
		undecided |= kernel.Bit(float64(m.squares[i]) <= outer) << i
	}
	return inside, undecided &^ inside
}

func (m *normed[T]) Radii(_ *Query[T], r float64, _ Survey) (outer, inner float64) {
	return m.around(r, 0)
}

// Floor measures to the nearest point of the box. Rounding is monotone, so no point with larger
// differences comes out nearer, provided that Measure scales both alike or the other overflows.
func (m *normed[T]) Floor(q *Query[T], box func() (lo, hi []T)) float64 {
	lo, hi := box()
	m.corner = m.corner[:0]
	for j, v := range q.Row {
		m.corner = append(m.corner, min(max(v, lo[j]), hi[j]))
	}
	least := sum(&m.base, kernel.Largest, q.Row, m.corner)
	most := max(sum(&m.base, kernel.Largest, q.Row, lo), sum(&m.base, kernel.Largest, q.Row, hi))
	unscaled, scaledAlike := least > 0x1p-400 && least < 0x1p500, least > 0x1p512 && math.Logb(least) == math.Logb(most)
	if m.Norm == kernel.Squares && !unscaled && !scaledAlike {
		return 0
	}
	var out Distances
	m.Measure(&out, q, m.corner, 1)
	return out[0]
}
