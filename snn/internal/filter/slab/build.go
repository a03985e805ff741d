// Package slab is the paper's Algorithms 1 and 2: the centered points sorted by their first principal
// component, a binary search, and half-norm minus dot on the slab that it leaves.
package slab

import (
	"cmp"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/basis"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Filter holds coordinates of the input's own type.
type Filter[T kernel.Float] struct {
	width       int
	norm        kernel.Term
	axis        []T
	keys        []float64
	coordinates []T
	halves      []T
}

// Build orders the input, whose coordinates are at most 1 and mirrored, and returns its filter.
func Build[T kernel.Float](in *filter.Input[T]) filter.Built {
	width := in.Space.Width()
	f := &Filter[T]{
		width: width, norm: in.Space.Norm, axis: make([]T, width), keys: pages.Make[float64](in.Arena, in.Len),
		coordinates: pages.Make[T](in.Arena, in.Len*width), halves: pages.Make[T](in.Arena, in.Len),
	}
	// A few more directions than the one wanted make the iteration converge quickly.
	sample := basis.Sample(in.Points, min(max(in.Len/16, 2*basis.Panel), 2048), tree.RoundUp(width, basis.Panel))
	for j, v := range basis.Principal(sample, width, min(width, 8))[0] {
		f.axis[j] = T(v)
	}

	type keyed struct {
		key float64
		row int32
	}
	order := make([]keyed, in.Len)
	in.EachFrame(func(worker, from, to int) {
		var sums [tree.BlockSize]float64
		coordinates := f.coordinates[from*width:][:width]
		for row := from; row < to; row++ {
			normalize.Row(in.Points, worker, coordinates, in.Row(row))
			order[row] = keyed{f.key(coordinates, &sums), int32(row)}
		}
	})
	in.MakeRows()
	slices.SortFunc(order, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
	in.EachFrame(func(worker, from, to int) {
		for at := from; at < to; at++ {
			f.keys[at], in.Order[at] = order[at].key, order[at].row
		}
		var squares [tree.FramePoints]float64
		normalize.Rows(in.Points, worker, f.coordinates[from*width:], width, in.Gather(from, to), squares[:])
		for at := from; at < to; at++ {
			f.halves[at] = T(squares[at-from] / 2)
		}
	})
	in.MaxNorm = in.LongestSeen()
	return filter.Built{Filter: f}
}

func (f *Filter[T]) key(coordinates []T, sums *[tree.BlockSize]float64) float64 {
	kernel.Sums(sums, kernel.Products, f.axis, coordinates, 1)
	return sums[0]
}
