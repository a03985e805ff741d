// Package direct filters by differences on up to 16 coordinates, in the space's own norm and with
// its periods. It serves few dimensions, and the spaces that a rotation would distort.
//
// Tidy points are normalized and rounded to float32. Where that would blur them, as with tight bundles
// far apart or values that stand for "no data", they are kept exactly and compared in float64.
package direct

import (
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/invariants"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/basis"
	"github.com/gosnn/gosnn/snn/internal/codes"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/order"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Filter holds coordinates of type S.
type Filter[S kernel.Float] struct {
	*tree.Boxes[S]
	// columns has axis j of the point at position i at j*stride + i.
	columns []S
	stride  int
	cuts    order.Cuts[S]
	// sortedSizes has the size of each frame's boxes when the points were last sorted.
	sortedSizes []float64
	// axes lists the coordinates in use. If those are all, the filter can also accept.
	axes    []int
	accepts bool
	exact   bool
	norm    kernel.Term
	maxNorm float64
	// For each axis: the points' bounds, and the period or +Inf.
	lo, hi, period [kernel.BallDims]float64
	periodic       bool
	// bundles is nil, or a better test of points than the columns.
	bundles *codes.Bundles
}

// rowCodesFrom is the width from which there is memory to spare for row codes.
const rowCodesFrom = 96

// Build orders the input, and returns its filter.
func Build[T kernel.Float](in *filter.Input[T]) filter.Built {
	width := in.Space.Width()
	axes := make([]int, min(width, kernel.BallDims))
	for j := range axes {
		axes[j] = j
	}
	var bundles *codes.Bundles
	if width > len(axes) {
		sample := basis.Sample(in.Points, 256, width)
		axes, bundles = basis.WidestColumns(sample, width, len(axes)), newBundles(in, sample)
	}
	built := filter.Built{NearestFirst: true}
	rounded := newFilter[float32](in, axes, false)
	if built.Filter = rounded; width >= rowCodesFrom && in.Space.Period == nil {
		built.RowCodes = codes.NewRows(in.Arena, in.Len, tree.RoundUp(width, 16))
	}
	if in.MakeRows(); !refit(rounded, in) {
		if carriesRows(rounded, in) {
			fillCarrying(rounded, in)
		} else {
			fill(rounded, in)
			gather(in, built.RowCodes, bundles)
		}
	}
	if built.RowCodes == nil && blurred(rounded, in) {
		built.Filter = buildExact(in, rounded)
	} else if rounded.maxNorm <= maxPointNorm {
		rounded.bundles = bundles
	}
	if rounded.accepts && !in.Space.Similarity { // under which each query has radii of its own
		built.Joiner = built.Filter.(filter.Joiner)
	}
	return built
}

func buildExact[T kernel.Float](in *filter.Input[T], rounded *Filter[float32]) filter.Filter {
	defer gather(in, nil, nil)
	if kernel.IsSingle[T]() && !in.Space.Embeds() {
		normalize.Uncenter[float32](in.Points)
		rounded.exact = true
		return fill(rounded, in)
	}
	normalize.Uncenter[float64](in.Points)
	pages.Discard(in.Arena, rounded.columns)
	return fill(newFilter[float64](in, rounded.axes, true), in)
}

func newFilter[S, T kernel.Float](in *filter.Input[T], axes []int, exact bool) *Filter[S] {
	// The extra cache line keeps the axes of a block out of each other's cache sets.
	stride := tree.RoundUp(in.Len, tree.BlockSize) + 16
	return &Filter[S]{
		Boxes: tree.NewBoxes[S](in.Arena, in.Shape(), len(axes)), columns: pages.Make[S](in.Arena, stride*len(axes)), stride: stride,
		axes: axes, accepts: len(axes) == in.Space.Width(), exact: exact, norm: in.Space.Norm, periodic: in.Space.Period != nil,
	}
}

// fill normalizes the points, orders them, and bounds them.
func fill[S, T kernel.Float](f *Filter[S], in *filter.Input[T]) *Filter[S] {
	columns := f.table()
	in.EachFrame(func(worker, from, to int) {
		if f.accepts {
			normalize.Columns(in.Points, worker, columns, from, in.Source[from*in.Space.Dim:to*in.Space.Dim])
			return
		}
		row := make([]S, in.Space.Width())
		for i := from; i < to; i++ {
			normalize.Rows(in.Points, worker, row, len(row), in.Row(i), nil)
			for j, axis := range f.axes {
				columns[j][i] = row[axis]
			}
		}
	})
	f.cuts = filter.Sort(in, columns)
	for i := range f.cuts {
		f.cuts[i].Axis = int32(f.axes[f.cuts[i].Axis])
	}
	f.sortedSizes = make([]float64, f.Nodes(1))
	in.EachFrame(func(_, from, _ int) {
		f.sortedSizes[from/tree.FramePoints] = f.boundFrame(from/tree.FramePoints) / in.Scale
	})
	finish(f, in)
	return f
}

func (f *Filter[S]) table() [][]S {
	columns := make([][]S, f.Dims)
	for j := range columns {
		columns[j] = f.columns[j*f.stride:][:f.Points]
	}
	return columns
}

// boundFrame sets the boxes of a frame's blocks, and returns the sum of all their sides.
func (f *Filter[S]) boundFrame(frame int) (size float64) {
	for block := frame * tree.FanOut; block < min((frame+1)*tree.FanOut, f.Blocks()); block++ {
		for j := range f.Dims {
			lo, hi := kernel.Bounds((*[tree.BlockSize]S)(f.columns[j*f.stride+block*tree.BlockSize:]), f.Existing(block))
			f.Set(tree.Over(block, 0), j, lo, hi)
			size += float64(hi - lo)
		}
	}
	return size
}

// finish derives the rest from the boxes of the blocks.
func finish[S, T kernel.Float](f *Filter[S], in *filter.Input[T]) {
	f.Enclose()
	f.maxNorm = in.LongestSeen()
	for j, axis := range f.axes {
		lo, hi := f.Around(f.Root(), j)
		f.lo[j], f.hi[j], f.period[j] = float64(lo), float64(hi), math.Inf(1)
		if f.periodic && in.Space.Period[axis] > 0 {
			f.period[j] = in.Length(in.Space.Period[axis])
		}
		if f.accepts {
			f.maxNorm = math.Hypot(f.maxNorm, max(f.hi[j], -f.lo[j])*(1+2*normalize.Roundoff)+in.Underflow)
		}
	}
	in.MaxNorm = f.maxNorm
	if invariants.Enabled {
		check(f, in)
	}
}

func check[S, T kernel.Float](f *Filter[S], in *filter.Input[T]) {
	row := make([]S, in.Space.Width())
	for position, source := range in.Order {
		normalize.Row(in.Points, 0, row, in.Row(int(source)))
		for j, axis := range f.axes {
			invariants.Require(f.columns[j*f.stride+position] == row[axis], "coordinates move with their rows")
			f.Check(position, j, row[axis], 0)
		}
	}
}

func gather[T kernel.Float](in *filter.Input[T], rowCodes *codes.Rows, bundles *codes.Bundles) {
	in.EachFrame(func(worker, from, to int) {
		if rowCodes == nil && bundles == nil {
			in.Gather(from, to)
			return
		}
		stride, width := tree.RoundUp(in.Space.Width(), 16), 0
		if bundles != nil {
			width = bundles.Width()
		}
		scratch := in.Scratch(worker, tree.BlockSize*stride+(to-from)*width)
		sums := scratch[tree.BlockSize*stride:][:(to-from)*width]
		for at := from; at < to; at += tree.BlockSize {
			count := min(tree.BlockSize, to-at)
			block := scratch[:count*stride]
			if normalize.Rows(in.Points, worker, block, stride, in.Gather(at, at+count), nil); rowCodes != nil {
				rowCodes.Fill(at, block)
			}
			for i := 0; i < count && bundles != nil; i++ {
				bundles.Sum(sums[(at-from+i)*width:], block[i*stride:])
			}
		}
		if bundles != nil {
			bundles.Fill(from/tree.FramePoints, sums)
		}
	})
}

// blurred reports whether float32 overflows, or can hardly tell apart the distinct points of so many
// blocks that measuring those against each other would show in the time of all queries.
func blurred[T kernel.Float](f *Filter[float32], in *filter.Input[T]) bool {
	if f.maxNorm > maxPointNorm {
		return true
	}
	// Rounding is relative to the period, on an axis along which points meet across it.
	var wrapped float32
	for j, period := range f.period[:f.Dims] {
		if f.hi[j]-f.lo[j] > 0.9*period {
			wrapped = max(wrapped, float32(period))
		}
	}
	dim, count := in.Space.Dim, 0
	for block := range in.Len / tree.BlockSize {
		size, offset := float32(0), wrapped
		for j := range f.Dims {
			lo, hi := f.Get(tree.Over(block, 0), j)
			size, offset = max(size, hi-lo), max(offset, hi, -lo)
		}
		if size <= offset*0x1p-18+0x1p-50 {
			rows := in.Rows[block*tree.BlockSize*dim:][:tree.BlockSize*dim]
			count += int(kernel.Bit(!slices.Equal(rows[dim:], rows[:len(rows)-dim])))
		}
	}
	return float64(count) > math.Sqrt(float64(f.Blocks()))/2
}
