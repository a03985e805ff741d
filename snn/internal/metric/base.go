package metric

import (
	"math"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/lattice"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// base has the scratch memory and arithmetic that meters share, and the methods that most leave as they are.
type base[T kernel.Float] struct {
	*Space
	zeros         []T
	zeros64, a, b []float64
	sums          Distances
}

func newBase[T kernel.Float](space *Space) base[T] {
	d := space.Dim
	scratch := memory.Private[float64](3 * d)
	return base[T]{Space: space, zeros: make([]T, d), zeros64: scratch[:d], a: scratch[d : 2*d], b: scratch[2*d:]}
}

func (m *base[T]) Survey([]T) Survey                          { return Survey{} }
func (m *base[T]) Floor(*Query[T], func() (_, _ []T)) float64 { return 0 }

func (m *base[T]) Screen(_ *Query[T], _ []T, mask uint64, _ float64) (inside, undecided uint64) {
	return 0, mask
}

// around returns r widened and narrowed by the defining function's relative error and a margin.
// The last term covers a distance that was rounded to a subnormal number.
func (m *base[T]) around(r, margin float64) (outer, inner float64) {
	margin += r*m.rounding() + 0x1p-1072
	return r + margin, r - margin
}

func sum[T, U kernel.Float](m *base[T], t kernel.Term, x, y []U) float64 {
	kernel.Sums(&m.sums, t, x, y, 1)
	return m.sums[0]
}

// inRange reports whether a sum has neither overflowed nor lost terms to underflow.
func inRange(sum float64) bool { return sum >= 0x1p-900 && sum <= math.MaxFloat64 }

func (m *base[T]) euclidean(x, y []float64) float64 {
	if squares := sum(m, kernel.Squares, x, y); inRange(squares) {
		return math.Sqrt(squares)
	}
	return scaledEuclidean(m, x, y)
}

func (m *base[T]) normOf(gaps []float64) float64 {
	if m.Norm == kernel.Squares {
		return m.euclidean(gaps, m.zeros64)
	}
	return sum(m, m.Norm, gaps, m.zeros64)
}

func (m *base[T]) NormOf(d lattice.Vector) float64 {
	if squares := float64(d[0]*d[0]) + float64(d[1]*d[1]) + float64(d[2]*d[2]); m.Norm == kernel.Squares && inRange(squares) {
		return math.Sqrt(squares)
	}
	copy(m.a, d[:])
	return m.normOf(m.a)
}

// scaledEuclidean scales the differences by a power of two, so that their squares stay in range.
func scaledEuclidean[T, U kernel.Float](m *base[T], x, y []U) float64 {
	largest := sum(m, kernel.Largest, x, y)
	if largest == 0 || math.IsInf(largest, 1) {
		return largest
	}
	_, exponent := math.Frexp(largest)
	for j := range x {
		m.b[j] = math.Ldexp(float64(x[j])-float64(y[j]), -exponent)
	}
	return math.Ldexp(math.Sqrt(sum(m, kernel.Squares, m.b, m.zeros64)), exponent)
}

// length is a vector's length as a product, which cannot overflow.
type length struct{ largest, relative float64 }

// unit sets dst to x's direction, or to zero if x is. Dividing by the largest magnitude first avoids
// overflow, and gives exactly proportional vectors the same bits.
func (m *base[T]) unit(dst []float64, x []T) length {
	l := m.shrink(dst, x)
	if l.largest > 0 {
		kernel.Divide(dst, dst, l.relative)
	}
	return l
}

func (m *base[T]) shrink(dst []float64, x []T) length {
	largest := sum(m, kernel.Largest, x, m.zeros)
	if largest == 0 {
		clear(dst)
		return length{}
	}
	kernel.Divide(dst, x, largest)
	return length{largest, math.Sqrt(sum(m, kernel.Products, dst, dst))}
}

// chord remembers the radii for the last angle, which take a sine to find.
type chord struct{ angle, outer, inner float64 }

// radii gives the chords of the unit sphere that bracket an angle.
func (c *chord) radii(angle, rounding float64) (outer, inner float64) {
	if angle > math.Pi*(1+rounding) {
		return math.Inf(1), math.Inf(1)
	}
	if angle != c.angle || c.outer == 0 {
		sin, _ := sinCosDegrees(angle * (90 / math.Pi))
		margin := (2*sin + 10) * rounding
		*c = chord{angle, 2*sin + margin, 2*sin - margin}
	}
	return c.outer, c.inner
}
