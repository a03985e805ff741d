package snn

import (
	"fmt"

	"github.com/gosnn/gosnn/snn/internal/batch"
)

// BatchOption configures one batch.
type BatchOption func(*batchOptions)

// batchOptions is shared with package hamming, which takes the same options.
type batchOptions struct{ batch.Settings }

// WithDistances asks for the neighbors' distances as well as their ids.
func WithDistances() BatchOption {
	return func(o *batchOptions) { o.Distances, o.Given = true, o.Given|batch.Distances }
}

// WithSorted puts each query's neighbors nearest first, and equally near ones by id.
func WithSorted() BatchOption {
	return func(o *batchOptions) { o.Sorted, o.Given = true, o.Given|batch.Sorted }
}

// WithRadii gives each query a radius of its own, in place of r.
func WithRadii(radii []float64) BatchOption {
	return func(o *batchOptions) { o.Radii, o.Given = radii, o.Given|batch.Radii }
}

// WithMaxDistance has [Index.BatchNearest] look no farther than r, boundary included. A query may then
// have fewer than k neighbors, or none.
func WithMaxDistance(r float64) BatchOption {
	return func(o *batchOptions) { o.MaxDistance, o.Given = r, o.Given|batch.MaxDistance }
}

// WithFilter leaves a query only the points for which allow is true, as if the others were not there:
// its k nearest are the k nearest of those. query is the number of the query's row. Where the queries are the
// index's own points it is an id, and in the calls about pairs it is the lower of the two.
//
// allow is called from all the workers at once, perhaps twice for a point, and also for points that turn
// out to be too far. A search for the nearest takes time for every nearer point that allow refuses, so
// a few points among many are better given an index of their own. A nil allow admits every point.
func WithFilter(allow func(query, id int) bool) BatchOption {
	return func(o *batchOptions) { o.Filter.Pair = allow }
}

// WithMaxResults guards against a radius that is too large: the call fails with
// [ErrTooManyResults] as soon as its queries have more than n neighbors in all, before it has
// allocated their ids. A result is never cut short without that error.
func WithMaxResults(n int) BatchOption {
	return func(o *batchOptions) {
		if o.MaxResults, o.Given = n, o.Given|batch.MaxResults; n < 0 {
			o.Err = fmt.Errorf("%w: a cap of %d results", ErrOption, n)
		}
	}
}

// WithProgress has fn called as queries are searched, with how many are done of the total.
// The calls come from any goroutine but one at a time, and should be quick.
func WithProgress(fn func(done, total int)) BatchOption {
	return func(o *batchOptions) { o.Progress = fn }
}
