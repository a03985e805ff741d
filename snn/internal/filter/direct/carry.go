package direct

import (
	"github.com/gosnn/gosnn/internal/invariants"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// carriesRows reports whether the points can be sorted by the caller's own values, and are too many to be
// gathered from the cache afterwards. Choosing the axis of a cut squares those values, so they must be moderate.
func carriesRows[T kernel.Float](f *Filter[float32], in *filter.Input[T]) bool {
	const mostScale = 0x1p20
	many := len(in.Source) > memory.CachedValues || invariants.Enabled && in.Len%2 == 0 // so that tests go both ways
	return many && kernel.IsSingle[T]() && f.accepts && !in.Space.Embeds() && in.Scale < mostScale && in.Scale > 1/mostScale
}

// fillCarrying is fill and gather in one: the sort carries the rows, as columns, to their places. Normalizing
// is monotone on each axis, so it may come afterwards.
func fillCarrying[T kernel.Float](f *Filter[float32], in *filter.Input[T]) {
	columns, dim := f.table(), in.Space.Dim
	in.EachFrame(func(_, from, to int) {
		for j, column := range columns {
			column, values := column[from:to], in.Source[from*dim+j:]
			for i := range column {
				column[i] = float32(values[i*dim])
			}
		}
	})
	f.cuts = filter.Sort(in, columns)
	for i, cut := range f.cuts {
		f.cuts[i].Value = float32(in.Coordinate(int(cut.Axis), float64(cut.Value)))
	}
	f.sortedSizes = make([]float64, f.Nodes(1))
	in.EachFrame(func(worker, from, to int) {
		rows := in.Rows[from*dim : to*dim]
		for j, column := range columns {
			for i, value := range column[from:to] {
				rows[i*dim+j] = T(value)
			}
		}
		in.GatherIDs(from, to)
		normalize.Columns(in.Points, worker, columns, from, rows)
		f.sortedSizes[from/tree.FramePoints] = f.boundFrame(from/tree.FramePoints) / in.Scale
	})
	finish(f, in)
}
