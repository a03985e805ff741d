package batch

import (
	"errors"
	"math"
	"sort"

	"github.com/gosnn/gosnn/snn/internal/memory"
)

// Receiver gets one query's neighbors. The slices are reused after it returns.
type Receiver func(query int, ids []int, distances []float64) error

// chunkResults is the most neighbors written out at a time, unless one query has more.
const chunkResults = 1 << 17

// Stream hands each query's neighbors to receive, in order. It works in waves, which are as long as
// their memory allows.
func (j *Job[T]) Stream(receive Receiver) error {
	const longest = 1 << 15
	budget := memory.Buffer(16 << 20)
	var buffer Graph
	// One group is never too much.
	shortest := j.groupSize(longest) * j.index.Config().Workers
	for from, size := 0, max(longest, shortest); from < j.total; {
		to, limit, results := from+min(size, j.total-from), budget, j.results
		if to-from <= shortest {
			limit = math.MaxInt64
		}
		w, err := j.find(from, to, limit)
		if errors.Is(err, errOverBudget) {
			size, j.done, j.results = max((j.done-from)/2, shortest), from, results
			continue
		}
		if err == nil {
			err = j.deliver(w, &buffer, receive)
			w.release()
		}
		if err != nil {
			return err
		}
		if from = to; w.bytes.Load() < budget/4 && size < longest {
			size *= 2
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
		a := j.inSequence(w.from+at, w.from+end)
		if err := j.fill(buffer, base, w, &a); err != nil {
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
