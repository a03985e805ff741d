package batch

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/scan"
)

// wave is the neighbors of consecutive queries, in the compact forms that a join gives.
type wave struct {
	from int
	arrangement
	stores []store // by group
	places []place // by query
	// offsets are the running totals of the neighbors, from 0.
	offsets []int64
	bytes   atomic.Int64 // in the stores
	// listsIDs says that lists have ids, and not positions.
	listsIDs bool
}

// store has a group's lists, or its matches.
type store struct {
	lists   []int32
	matches []query.Match
}

type place struct{ group, from, to uint32 }

func (w *wave) found(q int) join.Found {
	p := w.places[q-w.from]
	if s := &w.stores[p.group]; s.lists != nil {
		return join.Found{List: s.lists[p.from:p.to], IDs: w.listsIDs}
	}
	return join.Found{Matches: w.stores[p.group].matches[p.from:p.to]}
}

var errOverBudget = errors.New("the wave takes too much memory")

// find makes a wave of the queries from from to to, unless that takes more than budget bytes.
func (j *Job[T]) find(from, to int, budget int64) (*wave, error) {
	a, err := j.arrange(from, to, denseForRadius)
	if err != nil {
		return nil, err
	}
	w := &wave{from: from, arrangement: a, stores: make([]store, len(a.groups)), places: make([]place, to-from), offsets: make([]int64, to-from+1)}
	w.listsIDs = !j.Distances && !j.Sorted && j.now.NextID <= math.MaxInt32
	err = j.eachGroup(&a, func(s *scan.Scanner[T], number int, group []int) (total int64, err error) {
		scratch := memory.Cached[store](&s.Cache)
		scratch.lists, scratch.matches = scratch.lists[:0], scratch.matches[:0]
		note := func(q, start, length, count int) {
			w.places[group[q]-from], w.offsets[group[q]-from+1] = place{uint32(number), uint32(start), uint32(start + length)}, int64(count)
			total += int64(count)
		}
		join.Run(s, &join.Spec{
			IDs: w.listsIDs,
			TakeList: func(q int, neighbors []int32) {
				note(q, len(scratch.lists), len(neighbors), len(neighbors))
				scratch.lists = append(scratch.lists, neighbors...)
			},
			TakeMatches: func(q int, matches []query.Match) {
				note(q, len(scratch.matches), len(matches), query.Size(matches))
				scratch.matches = append(scratch.matches, matches...)
			},
		})
		if w.bytes.Add(4*int64(len(scratch.lists))+16*int64(len(scratch.matches))) > budget {
			return 0, errOverBudget
		}
		w.stores[number] = store{append([]int32(nil), scratch.lists...), append([]query.Match(nil), scratch.matches...)}
		return total, nil
	})
	accumulate(w.offsets)
	return w, err
}

// fill writes the neighbors of some of a wave's queries to g, which starts at offset base of the wave.
func (j *Job[T]) fill(g *Graph, base int64, w *wave, a *arrangement) error {
	tasks, measures := a.tasks(), j.Distances || j.Sorted
	return j.each(len(tasks), func(s *scan.Scanner[T], task int) error {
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
