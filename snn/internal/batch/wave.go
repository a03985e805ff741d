package batch

import (
	"errors"
	"math"
	"sync"
	"sync/atomic"

	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/scan"
)

// wave is the neighbors of consecutive queries, in the compact forms that a join gives.
type wave struct {
	from int
	arrangement
	// A query has a list, or matches.
	lists   *Lists
	matches [][]query.Match
	// listsIDs says that lists have ids, and not positions.
	listsIDs bool
	// offsets are the running totals of the neighbors, from 0.
	offsets []int64
	bytes   atomic.Int64 // of the lists and matches
}

// spareLists spares a wave the page faults of fresh memory.
var spareLists = sync.Pool{New: func() any { return new(Lists) }}

func (w *wave) release() { spareLists.Put(w.lists) }

func (w *wave) found(q int) join.Found {
	if w.tiles {
		if list := w.lists.Of(q - w.from); list != nil {
			return join.Found{List: list, IDs: w.listsIDs}
		}
	}
	return join.Found{Matches: w.matches[q-w.from]}
}

var errOverBudget = errors.New("the wave takes too much memory")

// find makes a wave of the queries from from to to, unless that takes more than budget bytes.
func (j *Job[T]) find(from, to int, budget int64) (*wave, error) {
	a, err := j.arrange(from, to, denseForRadius)
	if err != nil {
		return nil, err
	}
	w := &wave{
		from: from, arrangement: a, lists: spareLists.Get().(*Lists), matches: make([][]query.Match, to-from), offsets: make([]int64, to-from+1),
		listsIDs: !j.Distances && !j.Sorted && j.now.NextID <= math.MaxInt32,
	}
	var writers []listWriter
	if w.lists.Reset(); a.tiles {
		writers = w.lists.begin(to-from, min(j.index.Config().Workers, len(a.groups)))
	}
	err = j.eachGroup(&a, func(s *scan.Scanner[T], worker int, group []int) (total int64, err error) {
		var bytes int64
		note := func(q, count, size int) {
			w.offsets[group[q]-from+1], total, bytes = int64(count), total+int64(count), bytes+int64(size)
		}
		join.Run(s, &join.Spec{
			IDs: w.listsIDs, Keep: true,
			Room: func(least int) []int32 { return writers[worker].room(least) },
			TakeList: func(q int, neighbors []int32) {
				note(q, len(neighbors), 4*len(neighbors))
				writers[worker].keep(int64(group[q]-from), neighbors)
			},
			TakeMatches: func(q int, matches []query.Match) {
				note(q, query.Size(matches), 16*len(matches))
				w.matches[group[q]-from] = matches
			},
		})
		if a.tiles {
			writers[worker].flush()
		}
		if w.bytes.Add(bytes) > budget {
			return 0, errOverBudget
		}
		return total, nil
	})
	accumulate(w.offsets)
	return w, err
}

// fill writes the neighbors of some of a wave's queries to g, which starts at offset base of the wave.
func (j *Job[T]) fill(g *Graph, base int64, w *wave, a *arrangement) error {
	tasks, measures := a.tasks(), j.Distances || j.Sorted
	return j.each(len(tasks), func(s *scan.Scanner[T], _, task int) error {
		for _, group := range tasks[task] {
			if measures {
				j.set(s, group)
			}
			for i, q := range group {
				from, to := w.offsets[q-w.from]-base, w.offsets[q-w.from+1]-base
				if !measures {
					join.FillIDs(g.IDs[from:to], j.parts, w.found(q))
				} else if j.store(g, int(from), join.Measure(s, i, w.found(q), j.Sorted)); j.ctx.Err() != nil {
					return j.ctx.Err()
				}
			}
		}
		return nil
	})
}
