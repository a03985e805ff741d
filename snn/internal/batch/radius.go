package batch

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/rank"
	"github.com/gosnn/gosnn/snn/internal/scan"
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
	matches [][]query.Match
	// offsets are the running totals of the neighbors, from 0.
	offsets []int64
}

// find makes a wave of the queries from from to to. Those not in order get no matches.
func (j *Job[T]) find(from, to int, order []int, collect func(s *scan.Scanner[T], group []int) []query.Match) (*wave, error) {
	w := &wave{from, make([][]query.Match, to-from), make([]int64, to-from+1)}
	err := j.eachGroup(order, func(s *scan.Scanner[T], group []int) error {
		matches := collect(s, group)
		var starts, counts [scan.MaxGroup + 1]int
		for _, m := range matches {
			starts[m.Query+1]++
			counts[m.Query] += bits.OnesCount64(m.Mask)
		}
		accumulate(starts[:len(group)+1])
		byQuery, total := make([]query.Match, len(matches)), int64(0)
		for i, q := range group {
			w.matches[q-from], w.offsets[q-from+1] = byQuery[starts[i]:starts[i+1]], int64(counts[i])
			total += int64(counts[i])
		}
		for _, m := range matches {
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
		w, err = j.find(from, to, order, func(s *scan.Scanner[T], _ []int) []query.Match { return query.Within(s) })
	}
	return w, order, err
}

// fill writes the neighbors of the queries in order to g, which starts at offset base of the wave.
func (j *Job[T]) fill(g *Graph, base int64, w *wave, order []int) error {
	if !j.Distances && !j.Sorted {
		return j.eachSpan(order, func(_ *scan.Scanner[T], group []int) error {
			for _, q := range group {
				at := q - w.from
				query.FillIDs(g.IDs[w.offsets[at]-base:w.offsets[at+1]-base], j.parts, w.matches[at])
			}
			return nil
		})
	}
	return j.eachGroup(order, func(s *scan.Scanner[T], group []int) error {
		for i, q := range group {
			if err := j.ctx.Err(); err != nil {
				return err
			}
			at := q - w.from
			j.store(g, int(w.offsets[at]-base), query.Measure(s, i, w.matches[at], j.Sorted))
		}
		return nil
	})
}

func (j *Job[T]) store(g *Graph, at int, neighbors []rank.Neighbor) {
	for i, neighbor := range neighbors {
		g.IDs[at+i] = neighbor.ID
		if j.Distances {
			g.Distances[at+i] = j.space.Reported(neighbor.Distance)
		}
	}
}

func (j *Job[T]) newGraph(offset func(q int) int64) (*Graph, error) {
	size := offset(j.total)
	if size > MaxGraph {
		return nil, fmt.Errorf("%w: a graph holds at most %d; stream them instead", ErrTooManyResults, MaxGraph)
	}
	g := &Graph{Offsets: make([]int, j.total+1), IDs: make([]int, size)}
	for q := range g.Offsets {
		g.Offsets[q] = int(offset(q))
	}
	if pages.Populate(g.IDs); j.Distances {
		g.Distances = make([]float64, size)
		pages.Populate(g.Distances)
	}
	return g, nil
}

// Graph returns every query's neighbors.
func (j *Job[T]) Graph() (*Graph, error) {
	w, order, err := j.search(0, j.total)
	if err != nil {
		return nil, err
	}
	g, err := j.newGraph(func(q int) int64 { return w.offsets[q] })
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
	return counts, j.eachGroup(order, func(s *scan.Scanner[T], group []int) error {
		var total int64
		for i, count := range query.Count(s) {
			counts[group[i]], total = count, total+int64(count)
		}
		return j.tally(len(group), total)
	})
}

// Nearest returns every query's k nearest points.
func (j *Job[T]) Nearest(k int) (*Graph, error) {
	k, j.radius = min(k, j.now.Len), j.space.Reported(math.Inf(1))
	offset := func(q int) int64 { return min(int64(q), MaxGraph/int64(max(k, 1))+1) * int64(k) }
	if err := j.tally(0, offset(j.total)); err != nil {
		return nil, err
	}
	g, err := j.newGraph(offset)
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
	return g, j.eachGroup(order, func(s *scan.Scanner[T], group []int) error {
		found := query.Nearest(s, k)
		for i, q := range group {
			j.store(g, q*k, found[i*k:][:k])
		}
		return j.tally(len(group), 0)
	})
}
