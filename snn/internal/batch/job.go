// Package batch runs many queries on all of an index's workers.
//
// A radius search has two steps. The first finds each query's matches, a bit for each neighbor,
// and so learns the size of the result. The second writes ids and distances straight to their place.
package batch

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"sync"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// ErrTooManyResults is documented in package snn.
var ErrTooManyResults = errors.New("snn: too many results")

// Settings are the caller's choices.
type Settings struct {
	Distances, Sorted bool
	// Radii is nil, or has a radius for each query.
	Radii []float64
	// MaxResults is negative if there is no cap.
	MaxResults int
	Progress   func(done, total int)
}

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

	counting    sync.Mutex
	done, total int
	results     int64
}

// NewJob returns a job for valid queries.
func NewJob[T kernel.Float](ctx context.Context, index *live.Index[T], queries []T, radius float64, settings Settings) *Job[T] {
	space, now := index.Config().Space, index.Snapshot()
	return &Job[T]{
		Settings: settings, ctx: ctx, index: index, space: space, now: now, parts: now.Parts,
		queries: queries, radius: radius, total: len(queries) / space.Dim,
	}
}

// matchBudget bounds the bytes of matches in a group, and in a wave of a stream, even if every
// query finds every point.
const matchBudget = 64 << 20

// affordable returns how many queries fit the budget, within limits.
func (j *Job[T]) affordable(least, most int) int {
	const matchBytes = 16
	return min(max(matchBudget/matchBytes/(j.now.Len/tree.BlockSize+len(j.parts)+1), least), most)
}

// groupSize returns how many of count queries a scanner takes at a time. Large groups share more
// memory traffic, but every worker should get several.
func (j *Job[T]) groupSize(count int) int {
	const coordinateBudget = 1 << 18
	size := j.affordable(kernel.ScanLanes, min(scan.MaxGroup, max(coordinateBudget/j.space.Dim, kernel.ScanLanes)))
	if workers := min(j.index.Config().Workers, count); workers > 1 {
		size = min(size, max(count/workers/4, kernel.ScanLanes))
	}
	return size &^ (kernel.ScanLanes - 1)
}

// eachGroup cuts order into groups, and runs task on each with its queries set in a scanner.
func (j *Job[T]) eachGroup(order []int, task func(s *scan.Scanner[T], group []int) error) error {
	return j.eachSpan(order, func(s *scan.Scanner[T], group []int) error {
		s.Begin(len(group))
		for i, query := range group {
			radius := j.radius
			if j.Radii != nil {
				radius = j.Radii[query]
			}
			s.Set(i, j.queries[query*j.space.Dim:][:j.space.Dim], j.space.Reported(radius))
		}
		return task(s, group)
	})
}

func (j *Job[T]) eachSpan(order []int, task func(s *scan.Scanner[T], group []int) error) error {
	size := j.groupSize(len(order))
	err := j.index.Each(j.now, j.ctx.Done(), (len(order)+size-1)/size, func(s *scan.Scanner[T], i int) error {
		if err := j.ctx.Err(); err != nil {
			return err
		}
		return task(s, order[i*size:min((i+1)*size, len(order))])
	})
	if err == nil {
		// A scan that the context cut short has left its results incomplete.
		err = j.ctx.Err()
	}
	return err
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
	if j.done += queries; j.Progress != nil && queries > 0 {
		j.Progress(j.done, j.total)
	}
	return nil
}

func sequence(from, to int) []int {
	order := make([]int, to-from)
	for i := range order {
		order[i] = from + i
	}
	return order
}

// arrange returns the queries from from to to, sorted by their home in the largest part, so that
// those of a group visit the same blocks.
func (j *Job[T]) arrange(from, to int) ([]int, error) {
	order := sequence(from, to)
	if len(j.parts) == 0 || len(order) <= kernel.ScanLanes {
		return order, nil
	}
	largest := 0
	for i := range j.parts {
		if j.parts[i].Len() > j.parts[largest].Len() {
			largest = i
		}
	}
	// Neighboring blocks share a bucket when there are many more blocks than queries.
	shift := max(0, bits.Len(uint(j.parts[largest].Blocks()))-bits.Len(uint(len(order)))-1)
	homes := make([]int32, len(order))
	err := j.eachGroup(order, func(s *scan.Scanner[T], group []int) error {
		var found [scan.MaxGroup]int32
		s.Enter(j.parts[largest])
		s.Homes(found[:len(group)])
		for i, home := range found[:len(group)] {
			homes[group[i]-from] = home >> shift
		}
		return nil
	})
	starts := make([]int, j.parts[largest].Blocks()>>shift+2)
	for _, home := range homes {
		starts[home+1]++
	}
	accumulate(starts)
	for i, home := range homes {
		order[starts[home]] = from + i
		starts[home]++
	}
	return order, err
}

// accumulate turns counts into running totals.
func accumulate[N int | int64](counts []N) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}
