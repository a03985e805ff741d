package worker

import (
	"slices"
	"time"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/snn"
)

const (
	windowStep = 10 // points added, and then removed, at a time
	weighings  = 60 // of the memory, while the history passes
)

func (e *indexEngine[T]) addOneByOne() (err error) {
	if e.index, err = snn.New[T](nil, e.Dim, e.options...); err != nil {
		return err
	}
	for point := range slices.Chunk(e.points, e.Dim) {
		if _, err := e.index.Add(point); err != nil {
			return err
		}
	}
	return nil
}

// slideWindow passes the history and then the points through a window as large
// as the points. Memory rises and falls between rebuilds, so its growth compares
// the highest weighing of the second half with that of the first.
func (e *indexEngine[T]) slideWindow(out *outcome) (err error) {
	base, size := out.held(), len(e.points)
	if e.index, err = snn.New(e.history[:size], e.Dim, e.options...); err != nil {
		return err
	}
	var weights []float64
	oldest, steps := 0, 0
	interval := max(1, len(e.history)/e.Dim/windowStep/weighings)
	for _, arrivals := range [][]T{e.history[size:], e.points} {
		for step := range slices.Chunk(arrivals, windowStep*e.Dim) {
			if _, err := e.index.Add(step); err != nil {
				return err
			}
			e.ids = e.ids[:0]
			for range len(step) / e.Dim {
				e.ids, oldest = append(e.ids, oldest), oldest+1
			}
			if err := e.index.Remove(e.ids...); err != nil {
				return err
			}
			if steps++; steps%interval == 0 {
				weights = append(weights, out.held()-base)
			}
		}
	}
	if half := len(weights) / 2; half > 0 {
		out.values[protocol.Growth] = slices.Max(weights[half:]) / slices.Max(weights[:half])
	}
	return nil
}

// trickle indexes all but the last points, and adds those one at a time, evenly among the queries.
func (e *indexEngine[T]) trickle(queries []T, r float64, adds int, out *outcome) (err error) {
	first := len(e.points) - adds*e.Dim
	if e.index, err = snn.New(e.points[:first], e.Dim, e.options...); err != nil {
		return err
	}
	count, stretches, unkept := len(queries)/e.Dim, max(adds, 1), &outcome{}
	err = out.time(func() error {
		for i := range stretches {
			if i < adds {
				start := time.Now()
				if _, err := e.index.Add(e.points[first+i*e.Dim:][:e.Dim]); err != nil {
					return err
				}
				out.values[protocol.LongestAdd] = max(out.values[protocol.LongestAdd], time.Since(start).Seconds())
			}
			if err := e.within(queries[i*count/stretches*e.Dim:(i+1)*count/stretches*e.Dim], r, unkept); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil || out.keep == 0 {
		return err
	}
	// Only now does the index have all the points that the brute force has.
	return e.within(queries, r, out)
}

// drain takes the point nearest q out of a new index, again and again.
func (e *indexEngine[T]) drain(q []T, steps int, out *outcome) error {
	if err := e.build(out); err != nil {
		return err
	}
	taken := make([]int, steps)
	out.lists = [][]int{taken}
	return out.time(func() (err error) {
		for i := range taken {
			if e.neighbors, err = e.index.Nearest(e.neighbors[:0], q, 1); err != nil {
				return err
			}
			taken[i] = e.neighbors[0].ID
			if err := e.index.Remove(taken[i]); err != nil {
				return err
			}
		}
		return nil
	})
}
