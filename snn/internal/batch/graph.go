package batch

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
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
	dense := denseForNearest
	if len(j.parts) > 1 || k >= kernel.MaxShortlist || !kernel.Vectorized() {
		dense = neverDense
	}
	a, err := j.arrange(0, j.total, dense)
	if err != nil {
		return nil, err
	}
	return g, j.eachGroup(&a, func(s *scan.Scanner[T], _ int, group []int) (int64, error) {
		if a.tiles {
			left, rest := query.NearestOfTile(s, k, func(i int, found []rank.Neighbor) { j.store(g, group[i]*k, found) }), []int(nil)
			for ; left != 0; left &= left - 1 {
				rest = append(rest, group[bits.TrailingZeros64(left)])
			}
			if group = rest; len(group) == 0 {
				return 0, nil
			}
			j.set(s, group)
		}
		found := query.Nearest(s, k)
		for i, q := range group {
			j.store(g, q*k, found[i*k:][:k])
		}
		return 0, nil
	})
}
