package snn

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/gosnn/gosnn/snn/internal/lattice"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/part"
)

// Metric is a way to measure distance. Radii and distances are in the metric's own units, never squared.
type Metric int

const (
	// Euclidean is √Σ(p−q)², and the default.
	Euclidean Metric = iota
	// Cosine is 1 − cos θ, from 0 to 2, for the angle θ between two nonzero vectors of any length.
	Cosine
	// Angular is that angle in radians, from 0 to π.
	Angular
	// InnerProduct is p·q, and larger is nearer: r is a threshold that may be negative, the points
	// with p·q >= r are returned, and the reported distance is the product.
	InnerProduct
	// Manhattan is Σ|p−q|.
	Manhattan
	// Chebyshev is max |p−q|.
	Chebyshev
	// Haversine is the great-circle distance in kilometres, on a sphere of radius 6371.0088 km,
	// between points given as latitude and longitude in degrees.
	Haversine
)

// String returns the metric's name in lower case, such as "euclidean" or "inner-product".
func (m Metric) String() string {
	if !m.known() {
		return fmt.Sprintf("Metric(%d)", int(m))
	}
	return metric.All[m].Name
}

func (m Metric) known() bool { return m >= 0 && int(m) < len(metric.All) }

// Method is a search algorithm. All give the same answers.
type Method int

const (
	// Auto is the fast engine, and the default. It adapts to the data.
	Auto Method = iota
	// Slab is the algorithm of the SNN paper, for comparison and as a cross-check.
	Slab
)

// String returns "auto" or "slab".
func (m Method) String() string {
	switch m {
	case Auto:
		return "auto"
	case Slab:
		return "slab"
	}
	return fmt.Sprintf("Method(%d)", int(m))
}

// Option configures an index. Of two that set the same thing, the later counts.
type Option func(*options)

type options struct {
	metric  Metric
	period  []float64
	cell    []float64
	method  Method
	workers int
	sawNil  bool
}

// WithMetric sets the metric.
func WithMetric(m Metric) Option { return func(o *options) { o.metric = m } }

// WithPeriod makes space a periodic box, under [Euclidean], [Manhattan] or [Chebyshev]. box has
// each axis's period, at most 1e300, or 0 for an open axis. Distances are to the nearest image,
// coordinates may lie outside the box, and a point is returned once however large the radius.
func WithPeriod(box []float64) Option {
	box = slices.Clone(box)
	return func(o *options) { o.period = box }
}

// WithCell makes a [Euclidean] space of two or three dimensions periodic in a cell of any shape, as in a
// triclinic crystal. vectors has the cell's edges, row by row. As under [WithPeriod], which it does not go
// with, distances are to the nearest image, coordinates may lie outside the cell, and a point is returned once.
//
// A singular cell gets [ErrOption]. A coordinate over 2⁴⁸ times the lattice's finest spacing gets [ErrDomain].
func WithCell(vectors []float64) Option {
	vectors = slices.Clone(vectors)
	return func(o *options) { o.cell = vectors }
}

// WithMethod sets the search algorithm.
func WithMethod(m Method) Option { return func(o *options) { o.method = m } }

// WithWorkers sets how many goroutines a build or a batch uses. The default, and 0, is GOMAXPROCS.
func WithWorkers(n int) Option { return func(o *options) { o.workers = n } }

func (o options) with(opts []Option) options {
	for _, opt := range opts {
		if opt == nil {
			o.sawNil = true
		} else {
			opt(&o)
		}
	}
	return o
}

func (o options) config(dim int) (part.Config, error) {
	var err error
	switch {
	case dim < 1:
		err = fmt.Errorf("%w: %d; it must be at least 1", ErrDimension, dim)
	case dim > MaxDim:
		err = fmt.Errorf("%w: dimension %d; the limit is %d", ErrTooLarge, dim, MaxDim)
	case o.sawNil:
		err = errNilOption
	case !o.metric.known():
		err = fmt.Errorf("%w: unknown %v", ErrOption, o.metric)
	case o.method != Auto && o.method != Slab:
		err = fmt.Errorf("%w: unknown %v", ErrOption, o.method)
	case o.workers < 0:
		err = fmt.Errorf("%w: %d workers", ErrOption, o.workers)
	case metric.All[o.metric].Columns != nil && dim != len(metric.All[o.metric].Columns):
		columns := metric.All[o.metric].Columns
		err = fmt.Errorf("%w: %d; %v takes %d, %s", ErrDimension, dim, o.metric, len(columns), strings.Join(columns, " and "))
	case o.period != nil:
		err = o.checkPeriod(dim)
	}
	if err != nil {
		return part.Config{}, err
	}
	if o.workers == 0 {
		o.workers = runtime.GOMAXPROCS(0)
	}
	space := &metric.Space{Descriptor: metric.All[o.metric], Dim: dim, Period: o.box()}
	if o.cell != nil {
		if space.Lattice, err = o.lattice(dim); err != nil {
			return part.Config{}, err
		}
	}
	return part.Config{Space: space, Slab: o.method == Slab, Workers: o.workers}, nil
}

// box returns the period, or nil if every axis is open.
func (o options) box() []float64 {
	if slices.ContainsFunc(o.period, func(p float64) bool { return p != 0 }) {
		return o.period
	}
	return nil
}

func (o options) checkPeriod(dim int) error {
	const maxPeriod = 1e300 // so that sums of periods stay finite
	if len(o.period) != dim {
		return fmt.Errorf("%w: %d periods for %d dimensions", ErrOption, len(o.period), dim)
	}
	for column, period := range o.period {
		if !(period >= 0 && period <= maxPeriod) {
			return fmt.Errorf("%w: period %v for column %d; it must be from 0, an open axis, to %v", ErrOption, period, column, maxPeriod)
		}
	}
	if o.box() != nil && !metric.All[o.metric].Periodic {
		return fmt.Errorf("%w: a periodic box takes euclidean, manhattan or chebyshev, not %v", ErrOption, o.metric)
	}
	return nil
}

func (o options) lattice(dim int) (*lattice.Lattice, error) {
	switch {
	case o.metric != Euclidean:
		return nil, fmt.Errorf("%w: a cell takes the euclidean metric, not %v", ErrOption, o.metric)
	case o.box() != nil:
		return nil, fmt.Errorf("%w: both a period and a cell", ErrOption)
	case dim != 2 && dim != 3:
		return nil, fmt.Errorf("%w: a cell is for 2 or 3 dimensions, not %d", ErrOption, dim)
	case len(o.cell) != dim*dim:
		return nil, fmt.Errorf("%w: a cell in %d dimensions has %d numbers, not %d", ErrOption, dim, dim*dim, len(o.cell))
	}
	l, err := lattice.New(o.cell, dim)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrOption, err)
	}
	return l, nil
}
