package snn

import (
	"fmt"

	"github.com/gosnn/gosnn/snn/internal/batch"
)

// BatchOption configures one batch.
type BatchOption func(*batchOptions)

type batchOptions struct {
	batch.Settings
	hasRadii bool
	err      error
}

func batchSettings(opts []BatchOption) batchOptions {
	o := batchOptions{Settings: batch.Settings{MaxResults: -1}}
	for _, opt := range opts {
		if opt == nil {
			o.err = errNilOption
		} else {
			opt(&o)
		}
	}
	return o
}

// WithDistances asks for the neighbors' distances as well as their ids.
func WithDistances() BatchOption { return func(o *batchOptions) { o.Distances = true } }

// WithSorted puts each query's neighbors nearest first, and equally near ones by id.
func WithSorted() BatchOption { return func(o *batchOptions) { o.Sorted = true } }

// WithRadii gives each query a radius of its own, in place of r.
func WithRadii(radii []float64) BatchOption {
	return func(o *batchOptions) { o.Radii, o.hasRadii = radii, true }
}

// WithMaxResults guards against a radius that is too large: the call fails with
// [ErrTooManyResults] as soon as its queries have more than n neighbors in all, before it has
// allocated their ids. A result is never cut short without that error.
func WithMaxResults(n int) BatchOption {
	return func(o *batchOptions) {
		if o.MaxResults = n; n < 0 {
			o.err = fmt.Errorf("%w: a cap of %d results", ErrOption, n)
		}
	}
}

// WithProgress has fn called as queries are searched, with how many are done of the total.
// The calls come from any goroutine but one at a time, and should be quick.
func WithProgress(fn func(done, total int)) BatchOption {
	return func(o *batchOptions) { o.Progress = fn }
}
