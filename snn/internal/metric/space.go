// Package metric defines each distance, and maps each metric onto a normed space in which the
// engine's filters can bound it. docs/design.md derives the bounds.
//
// Smaller always means nearer here: under InnerProduct a "distance" is the negated dot product.
package metric

import (
	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// Kind is a metric. The values are those of snn.Metric.
type Kind int

// The metrics.
const (
	Euclidean Kind = iota
	Cosine
	Angular
	InnerProduct
	Manhattan
	Chebyshev
	Haversine
)

// Space is a metric on points of one dimension.
type Space struct {
	Kind Kind
	Dim  int
	// Period is nil, or each axis's period, with 0 for an open axis.
	Period []float64
}

// Embeds reports whether points need [Meter.Embed], or are their own embedding.
func (s *Space) Embeds() bool {
	return s.Period != nil || s.Kind != Euclidean && s.Kind != Manhattan && s.Kind != Chebyshev
}

// Width is the number of coordinates of an embedded point.
func (s *Space) Width() int {
	if s.Kind == InnerProduct || s.Kind == Haversine {
		return s.Dim + 1
	}
	return s.Dim
}

// Norm is the norm that measures embedded points.
func (s *Space) Norm() asm.Term {
	switch s.Kind {
	case Manhattan:
		return asm.Absolutes
	case Chebyshev:
		return asm.Largest
	}
	return asm.Squares
}

// Query is a point to measure from.
type Query[T asm.Float] struct {
	Row []T
	// Embedded is storage for the embedding, of Width elements. Prepare fills it if the space embeds.
	Embedded []float64

	length      length  // Cosine, Angular and InnerProduct
	cosLatitude float64 // Haversine
}

// Meter measures in a space. It holds scratch memory, so each goroutine needs its own.
type Meter[T asm.Float] struct {
	*Space
	zeros         []T
	zeros64, a, b []float64
	sums          [asm.BlockSize]float64
}

// NewMeter returns a meter for space.
func NewMeter[T asm.Float](space *Space) *Meter[T] {
	d := space.Dim
	scratch := memory.Private[float64](3 * d)
	return &Meter[T]{Space: space, zeros: make([]T, d), zeros64: scratch[:d], a: scratch[d : 2*d], b: scratch[2*d:]}
}

func sum[T, U asm.Float](m *Meter[T], t asm.Term, x, y []U) float64 {
	asm.Sums(&m.sums, t, x, y, 1)
	return m.sums[0]
}
