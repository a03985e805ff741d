package batch

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/parallel"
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
	if j.Distances {
		g.Distances = make([]float64, size)
	}
	const pagesAtATime = 1 << 17 // elements
	parallel.Spans(j.index.Config().Workers, len(g.IDs), pagesAtATime, func(_, from, to int) {
		if pages.Populate(g.IDs[from:to]); j.Distances {
			pages.Populate(g.Distances[from:to])
		}
	})
	return g, nil
}

// Graph returns every query's neighbors.
func (j *Job[T]) Graph() (*Graph, error) {
	w, err := j.find(0, j.total, math.MaxInt64)
	if err != nil {
		return nil, err
	}
	defer w.release()
	g, err := j.newGraph(func(q int) int64 { return w.offsets[q] })
	a := w.arrangement
	if w.tiles && w.listsIDs {
		a = j.inSequence(0, j.total) // nothing is looked up, so the result may be written in order
	}
	if err == nil {
		err = j.fill(g, 0, w, &a)
	}
	return g, err
}

// Counts returns every query's number of neighbors.
func (j *Job[T]) Counts() ([]int, error) {
	a, err := j.arrange(0, j.total, denseForRadius)
	if err != nil {
		return nil, err
	}
	counts := make([]int, j.total)
	return counts, j.eachGroup(&a, func(s *scan.Scanner[T], _ int, group []int) (total int64, err error) {
		for i, count := range query.Count(s) {
			counts[group[i]], total = count, total+int64(count)
		}
		return total, nil
	})
}
