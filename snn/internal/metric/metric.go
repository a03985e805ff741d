// Package metric defines each distance, and embeds each metric in a normed space in which the
// filters can bound it. docs/design.md derives the bounds.
//
// A metric is one file with a [Descriptor] and a [Meter], and a place in [All]; docs/design.md lists
// where its name goes.
// Smaller always means nearer here: under a similarity, a "distance" is the negated value.
package metric

import (
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/lattice"
)

// All lists the metrics by their values in package snn, which are also their codes in an index file.
// It may only grow.
var All = []*Descriptor{Euclidean, Cosine, Angular, InnerProduct, Manhattan, Chebyshev, Haversine}

// Descriptor is all that the rest of the library knows of a metric.
type Descriptor struct {
	Name string
	// Columns names the coordinates, if the metric takes just those.
	Columns []string
	// Norm measures embedded points, which have ExtraWidth more coordinates than the points.
	Norm       kernel.Term
	ExtraWidth int
	// OwnEmbedding says that points on open axes are their own embedding.
	OwnEmbedding bool
	// UnitLength says that the embedding does away with the points' lengths.
	UnitLength bool
	// Periodic says that the metric can have a periodic box.
	Periodic bool
	// Similarity says that larger is nearer to the user, and that a radius may be negative.
	Similarity bool

	// domain is nil, or returns the fault of a finite row, given its first coordinate and whether all are zero.
	domain func(first float64, zero bool) *Fault
	single func(*Space) Meter[float32]
	double func(*Space) Meter[float64]
}

// Space is a metric on points of one dimension.
type Space struct {
	*Descriptor
	Dim int
	// Period is nil, or each axis's period, with 0 for an open axis.
	Period []float64
	// Lattice is nil, or that of a skewed cell. There is then no Period.
	Lattice *lattice.Lattice
}

// Embeds reports whether points need [Meter.Embed].
func (s *Space) Embeds() bool { return s.Period != nil || s.Lattice != nil || !s.OwnEmbedding }

// Width is the number of coordinates of an embedded point.
func (s *Space) Width() int { return s.Dim + s.ExtraWidth }

// Reported converts between the engine's distances and radii and the user's, in either direction.
func (s *Space) Reported(distance float64) float64 {
	if s.Similarity {
		return 0 - distance
	}
	return distance
}

// rounding is twice the relative error of a sum of Dim terms and the few operations around it.
func (s *Space) rounding() float64 { return float64(s.Dim+16) * 0x1p-52 }

// Distances has a slot for each point of a block.
type Distances = [kernel.BlockSize]float64

// Meter measures in a space. It holds scratch memory, so each goroutine needs its own.
type Meter[T kernel.Float] interface {
	// Survey measures a set of points that are to be embedded together.
	Survey(rows []T) Survey
	// Embed sets dst, of Width elements, to the embedding of a point of that set, if the space embeds.
	Embed(dst []float64, row []T, survey Survey)
	// Prepare readies q after its Row has changed, if the space embeds.
	Prepare(q *Query[T])

	// Measure sets out[i] to the distance from q to row i, for each bit i of mask. It is the
	// defining function: a point is a neighbor if and only if this value is at most the radius.
	Measure(out *Distances, q *Query[T], rows []T, mask uint64)
	// NormOf measures a displacement of up to three dimensions, if the metric is a norm.
	NormOf(d lattice.Vector) float64
	// Screen decides those rows of mask for which there is something cheaper than Measure.
	Screen(q *Query[T], rows []T, mask uint64, r float64) (inside, undecided uint64)
	// Radii turns a finite radius into two distances between embedded points. Every neighbor of q is
	// within outer of it, and every point within inner is a neighbor. Either may be negative or infinite.
	// A nil q stands for any point of the surveyed set, and on open axes for any query, unless the metric is a similarity.
	Radii(q *Query[T], r float64, survey Survey) (outer, inner float64)
	// Floor returns a value that Measure is not below for any point in a box.
	Floor(q *Query[T], box func() (lo, hi []T)) float64
}

// NewMeter returns a meter for space.
func NewMeter[T kernel.Float](space *Space) Meter[T] {
	if construct, ok := any(space.single).(func(*Space) Meter[T]); ok {
		return construct(space)
	}
	return any(space.double).(func(*Space) Meter[T])(space)
}

// Query is a point to measure from.
type Query[T kernel.Float] struct {
	Row []T
	// Embedded is storage for the embedding, of Width elements, which Prepare fills.
	Embedded []float64
	// What else Prepare finds, under the metrics that need it.
	length      length
	cosLatitude float64
	wrapped     lattice.Vector
	// direction is the unit vector that Measure uses, or empty until it is first needed.
	direction []float64
}

// Survey is the size of a set's largest point, in the sense that its metric needs.
type Survey length
