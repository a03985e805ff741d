package dbscan

import (
	"context"
	"fmt"
	"math"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/live"
)

// Result is a clustering. Labels and Core are indexed by id, and have the index's NextID elements.
// An id that has been removed is reported as noise.
type Result struct {
	// Labels has each point's cluster, from 0, or -1 for noise.
	Labels []int
	// Core marks the core points.
	Core []bool
	// Clusters is the number of clusters.
	Clusters int
}

const (
	noise = -1
	// maxWeight keeps any sum of weights finite.
	maxWeight = 1e298
)

// Option configures [Cluster].
type Option func(*options)

type options struct {
	weights  []float64
	weighted bool
	progress func(done, total int)
}

// WithWeights makes each point count as weights[id] towards minPoints, rather than as 1. There must
// be a weight within ±1e298 for every id below the index's NextID. A negative weight is allowed, but
// makes dense data slow: no count can then stop early. Weights are summed in twice float64's
// precision and then rounded, so ten of 0.1 make 1; scikit-learn's plain sum may fall just short.
func WithWeights(weights []float64) Option {
	return func(o *options) { o.weights, o.weighted = weights, true }
}

// WithProgress has fn called as the work advances, with how much is done of the total. The calls
// come from any goroutine but one at a time, and should be quick.
func WithProgress(fn func(done, total int)) Option { return func(o *options) { o.progress = fn } }

// Cluster runs DBSCAN on one snapshot of ix, with its metric, period or cell, and workers. eps is in the
// metric's units. [snn.InnerProduct] is not a distance, and is refused.
//
// An error wraps [snn.ErrRadius], [snn.ErrOption] or [snn.ErrTooLarge], or is the context's.
func Cluster[T snn.Float](ctx context.Context, ix *snn.Index[T], eps float64, minPoints int, opts ...Option) (*Result, error) {
	if err := checkSearch(ctx, ix, eps); err != nil {
		return nil, err
	}
	if minPoints < 1 {
		return nil, fmt.Errorf("%w: minPoints is %d; it must be at least 1", snn.ErrOption, minPoints)
	}
	var o options
	for _, opt := range opts {
		if opt == nil {
			return nil, fmt.Errorf("%w: nil option", snn.ErrOption)
		}
		opt(&o)
	}
	index := (*live.Index[T])(ix)
	now := index.Snapshot()
	if now.NextID > snn.MaxPoints {
		return nil, fmt.Errorf("%w: the result has a label for each of %d ids; the limit is %d", snn.ErrTooLarge, now.NextID, snn.MaxPoints)
	}
	if err := o.checkWeights(now.NextID); err != nil {
		return nil, err
	}

	r := newRun(ctx, index, now, eps, o.progress)
	if err := r.findCores(float64(minPoints), o.weights); err != nil {
		return nil, err
	}
	if err := r.joinCores(); err != nil {
		return nil, err
	}
	return r.label(now.NextID)
}

func checkSearch[T snn.Float](ctx context.Context, ix *snn.Index[T], eps float64) error {
	switch {
	case ctx == nil || ix.Dim() == 0:
		return fmt.Errorf("%w: nil context, or nil or zero index", snn.ErrOption)
	case (*live.Index[T])(ix).Config().Space.Similarity:
		return fmt.Errorf("%w: DBSCAN needs a distance, and %v is not one", snn.ErrOption, ix.Metric())
	case !(eps >= 0):
		return fmt.Errorf("%w: eps is %v", snn.ErrRadius, eps)
	}
	return nil
}

func (o *options) checkWeights(ids int) error {
	if o.weighted && len(o.weights) != ids {
		return fmt.Errorf("%w: %d weights for %d ids", snn.ErrOption, len(o.weights), ids)
	}
	for id, weight := range o.weights {
		if !(math.Abs(weight) <= maxWeight) {
			return &snn.PointError{Row: id, Column: -1, Err: fmt.Errorf("%w: weight %v is not within ±%v", snn.ErrOption, weight, maxWeight)}
		}
	}
	return nil
}
