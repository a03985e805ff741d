package direct

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// looseness is how much larger than after sorting the boxes of moved points may grow. Searches then
// lose about as much as sorting would cost.
const looseness = 1.2

// refit gathers and bounds moved points in the order that they had, and reports whether that still suits them.
func refit[T kernel.Float](f *Filter[float32], in *filter.Input[T]) bool {
	old, ok := in.Similar.(*Filter[float32])
	if !in.Moved || !ok || old.exact || !old.accepts {
		return false
	}
	columns, sizes := f.table(), make([]float64, f.Nodes(1))
	// A sample of the frames shows most failures early.
	for _, step := range []int{32, 1} {
		parallel.Spans(in.Workers, len(sizes), step, func(worker, frame, _ int) {
			from, to := f.Span(tree.Node{Level: 1, Index: frame})
			normalize.Columns(in.Points, worker, columns, from, in.Gather(from, to))
			sizes[frame] = f.boundFrame(frame) / in.Scale
		})
		var now, sorted float64
		for frame := 0; frame < len(sizes); frame += step {
			now, sorted = now+sizes[frame], sorted+old.sortedSizes[frame]
		}
		if !(now <= looseness*sorted) {
			return false
		}
	}
	f.sortedSizes, f.cuts = old.sortedSizes, slices.Clone(old.cuts)
	finish(f, in)
	for first := 1; first < f.Blocks(); first++ {
		// The right side of a cut is as many blocks as its first one's number is a multiple of.
		cut, level := &f.cuts[first], bits.TrailingZeros(uint(first))/4
		cut.Value = float32(math.Inf(1))
		for block := first; block < min(first+first&-first, f.Blocks()); block += 1 << (4 * level) {
			lo, _ := f.Get(tree.Over(block, level), int(cut.Axis))
			cut.Value = min(cut.Value, lo)
		}
	}
	return true
}
