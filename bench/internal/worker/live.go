package worker

import (
	"slices"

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
