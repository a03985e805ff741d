// Package sketch filters Euclidean spaces of many dimensions: by boxes on the leading principal
// components, then by ever longer byte sketches of the blocks that still have survivors.
package sketch

import (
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

// Filter is a part's sketches.
type Filter struct {
	*tree.Boxes[float32]
	cuts  order.Cuts[float32]
	lead  *basis.Projection
	tiers []tier
	cells [][]cell // by frame
	// common is a grid for whole points that suits most cells of data without structure. A query is then
	// encoded once for them all.
	common   codes.Grid
	rowCodes *codes.Rows
	nibbles  *codes.Nibbles
	maxNorm  float64
	// boxVariance is the points' variance along the axes of the boxes.
	boxVariance float64
	// lendable are the lead directions of a part that is large enough for small ones to borrow them.
	lendable basis.Directions
}

const maxTiers = 3

type tier struct {
	*codes.Tier
	// projection is nil if the sketch is the whole point. Then the tier can also accept.
	projection *basis.Projection
	// maxRadius is the largest at which the tier is likely to repay its cost.
	maxRadius float64
}

// Build orders the input, whose coordinates are at most 1, and returns its filter.
func Build[T kernel.Float](in *filter.Input[T]) filter.Built {
	width := in.Space.Width()
	f := &Filter{
		Boxes: tree.NewBoxes[float32](in.Arena, in.Shape(), min(width, kernel.BallDims)), cells: make([][]cell, in.Shape().Nodes(1)),
	}
	planProjections(f, in)

	// The last components are rarely the widest, and this keeps their copy smaller than the input.
	columns, stride := make([][]float32, min(width*3/4, kernel.BallDims)), tree.RoundUp(width, 16)
	in.Reserve(in.Temporary, min(in.Len+tree.BlockSize, tree.FramePoints)*(stride+basis.Panel+wideDirections))
	for j := range columns {
		columns[j] = pages.Make[float32](in.Temporary, in.Len+16)[:in.Len]
	}
	box := newBounds(in.Workers, stride)
	in.EachFrame(func(worker, from, to int) {
		scratch := in.Scratch(worker, tree.BlockSize*(stride+basis.Panel))
		rows, sketches := scratch[:tree.BlockSize*stride], scratch[tree.BlockSize*stride:]
		for ; from < to; from += tree.BlockSize {
			count := min(tree.BlockSize, to-from)
			normalize.Rows(in.Points, worker, rows, stride, in.Source[from*in.Space.Dim:][:count*in.Space.Dim], nil)
			f.lead.Apply(sketches, rows, stride, count)
			kernel.Stretch(box[worker].lo, box[worker].hi, rows, stride, count)
			for j, column := range columns {
				for i := range column[from:][:count] {
					column[from+i] = sketches[i*basis.Panel+j]
				}
			}
		}
	})
	f.maxNorm, f.common = in.LongestSeen(), box.grid()
	in.MaxNorm = f.maxNorm
	f.cuts = filter.Sort(in, columns)
	planLastTier(f, in)
	planNibbles(f, in)
	in.MakeRows()
	in.EachFrame(func(worker, from, to int) { fillFrame(f, in, worker, from, to) })
	f.Enclose()
	f.coverCells()
	if invariants.Enabled {
		check(f, in)
	}
	return filter.Built{Filter: f, RowCodes: f.rowCodes, PullsIn: true}
}

func fillFrame[T kernel.Float](f *Filter, in *filter.Input[T], worker, from, to int) {
	const panel = basis.Panel
	count, stride := to-from, tree.RoundUp(in.Space.Width(), 16)
	scratch := in.Scratch(worker, count*(stride+panel+wideDirections))
	whole, lead, wide := scratch[:count*stride], scratch[count*stride:][:count*panel], scratch[count*(stride+panel):]
	var squares, sums [tree.BlockSize]float64
	var boxes [tree.FanOut]leadBox
	for at := 0; at < count; at += tree.BlockSize {
		// Everything that reads a block's rows does so while they are in the cache.
		size := min(tree.BlockSize, count-at)
		block, sketches := whole[at*stride:][:size*stride], lead[at*panel:]
		normalize.Rows(in.Points, worker, block, stride, in.Gather(from+at, from+at+size), squares[:])
		f.lead.Apply(sketches, block, stride, size)
		for i := range size {
			f.lead.Finish(sketches[i*panel:], squares[i], &sums)
		}
		box := &boxes[at/tree.BlockSize]
		*box = newLeadBox(sketches, size)
		for j := range f.Dims {
			f.Set(tree.Over((from+at)/tree.BlockSize, 0), j, box.lo[j], box.hi[j])
		}
		for _, t := range f.tiers {
			if t.projection != nil && t.projection != f.lead {
				t.projection.Apply(wide[at*t.Width:], block, stride, size)
			}
		}
		if f.rowCodes != nil {
			f.rowCodes.Fill(from+at, block)
		}
		if f.nibbles != nil {
			f.nibbles.Fill((from+at)/tree.BlockSize, block)
		}
	}
	spans := cellSpans(nil, boxes[:], span{0, tree.CeilDiv(count, tree.BlockSize)})
	cells := make([]cell, len(spans))
	for i, run := range spans {
		cells[i].blocks = uint16(1<<run.to - 1<<run.from)
		for j, t := range f.tiers {
			sketches, common := wide, (*codes.Grid)(nil)
			switch t.projection {
			case nil:
				sketches, common = whole, &f.common
			case f.lead:
				sketches = lead
			}
			sketches = sketches[run.from*tree.BlockSize*t.Width : min(run.to*tree.BlockSize, count)*t.Width]
			cells[i].grids[j] = t.Fill(from/tree.BlockSize+run.from, sketches, common)
		}
	}
	f.cells[from/tree.FramePoints] = cells
}

func check[T kernel.Float](f *Filter, in *filter.Input[T]) {
	row, lead := make([]float32, in.Space.Width()), make([]float32, basis.Panel)
	for position, source := range in.Order {
		normalize.Row(in.Points, 0, row, in.Row(int(source)))
		f.lead.Apply(lead, row, len(row), 1)
		for j := range f.Dims {
			f.Check(position, j, lead[j], float32(2*f.lead.ErrorPerNorm*f.maxNorm+normalize.Underflow))
		}
	}
}
