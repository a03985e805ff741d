// Package batch runs many queries on all of an index's workers.
//
// A radius search has two steps. The first finds each query's neighbors in a compact form,
// and so learns the size of the result. The second writes ids and distances straight to their place.
package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/scan"
)

// ErrTooManyResults is documented in package snn.
var ErrTooManyResults = errors.New("snn: too many results")

// Job is one call's work on one snapshot. Radii and distances are as the user sees them.
type Job[T kernel.Float] struct {
	Settings
	ctx     context.Context
	index   *live.Index[T]
	space   *metric.Space
	now     *live.Snapshot[T]
	parts   []*part.Part[T]
	queries []T
	radius  float64

	counting              sync.Mutex
	done, reported, total int
	results               int64
}

// NewJob returns a job for valid queries.
func NewJob[T kernel.Float](ctx context.Context, index *live.Index[T], queries []T, radius float64, settings Settings) *Job[T] {
	space, now := index.Config().Space, index.Snapshot()
	return &Job[T]{
		Settings: settings, ctx: ctx, index: index, space: space, now: now, parts: now.Parts,
		queries: queries, radius: radius, total: len(queries) / space.Dim,
	}
}

// Snapshot returns what the job searches.
func (j *Job[T]) Snapshot() *live.Snapshot[T] { return j.now }

// SetRadius replaces the radius of a job that has not begun.
func (j *Job[T]) SetRadius(radius float64) { j.radius = radius }

// groupSize returns how many of count queries a scanner takes at a time. Large groups share more
// memory traffic, but every worker should get several.
func (j *Job[T]) groupSize(count int) int {
	size := join.GroupSize(j.now.Len, j.space.Dim)
	if workers := min(j.index.Config().Workers, count); workers > 1 {
		size = min(size, max(count/workers/4, kernel.ScanLanes))
	}
	return size &^ (kernel.ScanLanes - 1)
}

func (j *Job[T]) crew(count int) *live.Crew[T] {
	crew := j.index.Crew(j.now, j.ctx.Done(), count)
	crew.Filter = j.Filter
	return crew
}

// each runs task on the workers. A scan that the context cuts short leaves its results incomplete.
func (j *Job[T]) each(count int, task func(s *scan.Scanner[T], worker, i int) error) error {
	crew := j.crew(count)
	err := parallel.For(crew.Size(), count, func(worker, i int) error {
		if err := j.ctx.Err(); err != nil {
			return err
		}
		return task(crew.Scanner(worker), worker, i)
	})
	crew.Dismiss()
	return cmp.Or(err, j.ctx.Err())
}

// set starts a scanner's group with the queries of the given numbers.
func (j *Job[T]) set(s *scan.Scanner[T], group []int) {
	j.setWithin(s, group, j.space.Reported(j.radius))
}

// setWithin is set with a radius in the engine's terms, for queries that have none of their own.
func (j *Job[T]) setWithin(s *scan.Scanner[T], group []int, radius float64) {
	s.Begin(len(group))
	for i, q := range group {
		if j.Radii != nil {
			radius = j.space.Reported(j.Radii[q])
		}
		s.Set(i, j.queries[q*j.space.Dim:][:j.space.Dim], radius)
		s.SetNumber(i, q)
	}
}

// tally counts finished queries and their results.
func (j *Job[T]) tally(queries int, results int64) error {
	j.counting.Lock()
	defer j.counting.Unlock()
	if err := j.ctx.Err(); err != nil {
		return err
	}
	if j.results += results; j.MaxResults >= 0 && j.results > int64(j.MaxResults) {
		return fmt.Errorf("%w: more than the cap of %d", ErrTooManyResults, j.MaxResults)
	}
	// A wave that is begun again does not take the progress back.
	if j.done += queries; j.Progress != nil && j.done > j.reported {
		j.reported = j.done
		j.Progress(j.done, j.total)
	}
	return nil
}
