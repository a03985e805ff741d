package batch

import (
	"fmt"
	"math/bits"

	"github.com/gosnn/gosnn/snn/internal/engine"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// Graph is snn.Graph.
type Graph struct {
	Offsets, IDs []int
	Distances    []float64
}

// MaxGraph is the most neighbors in a Graph: half a terabyte of ids, or what an int can address.
const MaxGraph = min(1<<36, 1<<(bits.UintSize-5))

// wave is the matches of consecutive queries.
type wave struct {
	from    int
	matches [][]engine.Match
	// offsets are the running totals of the neighbors, from 0.
	offsets []int
}

// find makes a wave of the queries from from to to. Those not in order get no matches.
func (j *Job[T]) find(from, to int, order []int, collect func(s *engine.Searcher[T], group []int)) (*wave, error) {
	w := &wave{from, make([][]engine.Match, to-from), make([]int, to-from+1)}
	err := j.eachGroup(order, func(s *engine.Searcher[T], group []int) error {
		collect(s, group)
		var starts, counts [engine.MaxGroup + 1]int
		for _, m := range s.Matches {
			starts[m.Query+1]++
			counts[m.Query] += bits.OnesCount64(m.Mask)
		}
		accumulate(starts[:len(group)+1])
		byQuery, total := make([]engine.Match, len(s.Matches)), 0
		for i, query := range group {
			w.matches[query-from], w.offsets[query-from+1] = byQuery[starts[i]:starts[i+1]], counts[i]
			total += counts[i]
		}
		for _, m := range s.Matches {
			byQuery[starts[m.Query]] = m
			starts[m.Query]++
		}
		return j.tally(len(group), total)
	})
	accumulate(w.offsets)
	return w, err
}

func (j *Job[T]) search(from, to int) (w *wave, order []int, err error) {
	if order, err = j.arrange(from, to); err == nil {
		w, err = j.find(from, to, order, func(s *engine.Searcher[T], _ []int) { s.Collect(j.parts) })
	}
	return w, order, err
}

// fill writes the neighbors of the queries in order to g, which starts at offset base of the wave.
func (j *Job[T]) fill(g *Graph, base int, w *wave, order []int) error {
	if !j.Distances && !j.Sorted {
		return j.eachSpan(order, func(_ *engine.Searcher[T], group []int) error {
			for _, query := range group {
				at := query - w.from
				engine.FillIDs(g.IDs[w.offsets[at]-base:w.offsets[at+1]-base], j.parts, w.matches[at])
			}
			return nil
		})
	}
	return j.eachGroup(order, func(s *engine.Searcher[T], group []int) error {
		for i, query := range group {
			if err := j.ctx.Err(); err != nil {
				return err
			}
			at := query - w.from
			j.store(g, w.offsets[at]-base, s.Measure(i, j.parts, w.matches[at], j.Sorted))
		}
		return nil
	})
}

func (j *Job[T]) store(g *Graph, at int, neighbors []engine.Neighbor) {
	for i, neighbor := range neighbors {
		g.IDs[at+i] = neighbor.ID
		if j.Distances {
			g.Distances[at+i] = engine.Reported(j.space, neighbor.Distance)
		}
	}
}

func (j *Job[T]) newGraph(offsets []int) (*Graph, error) {
	size := offsets[len(offsets)-1]
	if size > MaxGraph || size < 0 {
		return nil, fmt.Errorf("%w: a graph holds at most %d; stream them instead", ErrTooManyResults, MaxGraph)
	}
	g := &Graph{Offsets: offsets, IDs: memory.Make[int](size)}
	if j.Distances {
		g.Distances = memory.Make[float64](size)
	}
	return g, nil
}

// Graph returns every query's neighbors.
func (j *Job[T]) Graph() (*Graph, error) {
	w, order, err := j.search(0, j.total)
	if err != nil {
		return nil, err
	}
	g, err := j.newGraph(w.offsets)
	if err == nil {
		err = j.fill(g, 0, w, order)
	}
	return g, err
}

// Counts returns every query's number of neighbors.
func (j *Job[T]) Counts() ([]int, error) {
	order, err := j.arrange(0, j.total)
	if err != nil {
		return nil, err
	}
	counts := make([]int, j.total)
	return counts, j.eachGroup(order, func(s *engine.Searcher[T], group []int) error {
		s.Collect(j.parts)
		for _, m := range s.Matches {
			counts[group[m.Query]] += bits.OnesCount64(m.Mask)
		}
		return j.tally(len(group), engine.Count(s.Matches))
	})
}

// Nearest returns every query's k nearest points.
func (j *Job[T]) Nearest(k int) (*Graph, error) {
	k = min(k, j.points)
	offsets := make([]int, j.total+1)
	for i := range j.total {
		offsets[i+1] = min(offsets[i], MaxGraph) + k
	}
	if err := j.tally(0, offsets[j.total]); err != nil {
		return nil, err
	}
	g, err := j.newGraph(offsets)
	if err != nil {
		return nil, err
	}
	if k == 0 {
		return g, j.tally(j.total, 0)
	}
	order, err := j.arrange(0, j.total)
	if err != nil {
		return nil, err
	}
	return g, j.eachGroup(order, func(s *engine.Searcher[T], group []int) error {
		s.FindNearest(j.parts, k)
		for i, query := range group {
			j.store(g, offsets[query], s.Nearest(i))
		}
		return j.tally(len(group), 0)
	})
}
