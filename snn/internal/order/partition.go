package order

import (
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// stretch is how many elements a worker partitions at a time.
const stretch = 1 << 15

// partition moves to the front the points that are below pivot along an axis, and counts them.
func (t *Table[F]) partition(from, to, axis int, pivot F, spare []F) int {
	keys := t.Columns[axis][from:to]
	for j, column := range t.Columns {
		if j != axis {
			partition(column[from:to], spare, keys, pivot, t.workers)
		}
	}
	partition(t.Rows[from:to], memory.As[int32](spare), keys, pivot, t.workers)
	return partition(keys, spare, keys, pivot, t.workers)
}

func partition[E kernel.Float | int32, F kernel.Float](column, spare []E, keys []F, pivot F, workers int) int {
	if workers > 1 && len(column) >= 4*stretch {
		return sharedPartition(column, spare, keys, pivot, workers)
	}
	return kernel.Partition(column, spare, keys, pivot)
}

// sharedPartition has the result of kernel.Partition. Each stretch is divided into spare, its right side first, and
// is copied back once the sizes of all are known.
func sharedPartition[E kernel.Float | int32, F kernel.Float](column, spare []E, keys []F, pivot F, workers int) int {
	before := make([]int, tree.CeilDiv(len(column), stretch)+1) // the left elements before each stretch
	parallel.Spans(workers, len(column), stretch, func(_, from, to int) {
		left := kernel.Split(column[from:to], spare[from:to], keys[from:to], pivot)
		before[from/stretch+1] = copy(spare[to-left:to], column[from:to])
	})
	for i := range before[1:] {
		before[i+1] += before[i]
	}
	all := before[len(before)-1]
	parallel.Spans(workers, len(column), stretch, func(_, from, to int) {
		earlier := before[from/stretch]
		middle := to - (before[from/stretch+1] - earlier)
		copy(column[earlier:], spare[middle:to])
		copy(column[all+from-earlier:], spare[from:middle])
	})
	return all
}
