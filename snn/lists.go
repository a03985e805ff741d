package snn

import (
	"context"
	"fmt"

	"github.com/gosnn/gosnn/snn/internal/batch"
)

// Lists holds a list of neighbors for every point of an index. A zero Lists is ready for use. Any number
// of goroutines may read one, but not while [Index.Lists] fills it.
type Lists struct{ lists batch.Lists }

// Of returns the ids of a point's neighbors, in any order. It is empty for an id that was not in the
// index. The slice is valid until l is filled again.
func (l *Lists) Of(id int) []int32 {
	if l == nil {
		return nil
	}
	return l.lists.Of(id)
}

// Lists finds every point's neighbors within r, itself left out, and reuses dst's memory. It is the
// quickest way to ask about all points at once, as a simulation does at each step.
//
// It takes the options [WithFilter], [WithMaxResults] and [WithProgress]. It fails with [ErrTooLarge] if
// over 2³¹−1 ids have been given out. After any error, dst has no lists.
func (ix *Index[T]) Lists(ctx context.Context, dst *Lists, r float64, opts ...BatchOption) error {
	if dst == nil {
		return fmt.Errorf("%w: nil Lists", ErrOption)
	}
	dst.lists.Reset()
	job, err := ix.job(ctx, "Lists", batch.MaxResults, nil, r, opts)
	if err != nil {
		return err
	}
	return job.Lists(&dst.lists)
}
