package batch

import (
	"slices"
	"sort"

	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/scan"
)

// Receiver gets one query's neighbors. The slices are reused after it returns.
type Receiver func(query int, ids []int, distances []float64) error

// chunkResults is the most neighbors written out at a time, unless one query has more.
const chunkResults = 1 << 17

func (j *Job[T]) waveSize() int { return j.affordable(64, 1<<14) }

// Stream hands each query's neighbors to receive, in order.
func (j *Job[T]) Stream(receive Receiver) error {
	var buffer Graph
	for from, size := 0, j.waveSize(); from < j.total; from += size {
		w, _, err := j.search(from, min(from+size, j.total))
		if err == nil {
			err = j.deliver(w, &buffer, receive)
		}
		if err != nil {
			return err
		}
	}
	return j.ctx.Err()
}

func (j *Job[T]) deliver(w *wave, buffer *Graph, receive Receiver) error {
	done := j.ctx.Done()
	for at := 0; at < len(w.matches); {
		base := w.offsets[at]
		end := max(sort.Search(len(w.offsets), func(i int) bool { return w.offsets[i] > base+chunkResults })-1, at+1)
		buffer.IDs = memory.Sized(buffer.IDs, int(w.offsets[end]-base))
		if j.Distances {
			buffer.Distances = memory.Sized(buffer.Distances, len(buffer.IDs)+1)
		}
		if err := j.fill(buffer, base, w, sequence(w.from+at, w.from+end)); err != nil {
			return err
		}
		for ; at < end; at++ {
			select {
			case <-done:
				return j.ctx.Err()
			default:
			}
			from, to := w.offsets[at]-base, w.offsets[at+1]-base
			var distances []float64
			if j.Distances {
				distances = buffer.Distances[from:to:to]
			}
			if err := receive(w.from+at, buffer.IDs[from:to:to], distances); err != nil {
				return err
			}
		}
	}
	return nil
}

// Pairs takes the indexed points as the queries, and hands receive each one's id with those of its
// neighbors that are stored after it.
func (j *Job[T]) Pairs(receive Receiver) error {
	var buffer Graph
	j.total = j.now.Len
	for own := range j.parts {
		part := j.parts[own]
		j.queries = part.Rows
		for from, size := 0, j.waveSize(); from < len(part.IDs); from += size {
			to := min(from+size, len(part.IDs))
			order := sequence(from, to)
			if part.Removed() > 0 {
				order = slices.DeleteFunc(order, func(position int) bool { return !part.Has(position) })
			}
			w, err := j.find(from, to, order, func(s *scan.Scanner[T], group []int) []query.Match { return query.Later(s, own, group) })
			if err == nil {
				err = j.deliver(w, &buffer, func(position int, ids []int, distances []float64) error {
					return receive(int(part.IDs[position]), ids, distances)
				})
			}
			if err != nil {
				return err
			}
		}
	}
	return j.ctx.Err()
}
