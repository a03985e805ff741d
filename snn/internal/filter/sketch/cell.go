package sketch

import (
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/basis"
	"github.com/gosnn/gosnn/snn/internal/codes"
	"github.com/gosnn/gosnn/snn/internal/order"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// cell is a run of blocks within a frame that share a center and a scale in each tier. A frame is
// one cell unless it spans a gap, so that a far point or cluster coarsens the codes of few others.
type cell struct {
	blocks uint16
	grids  [maxTiers]codes.Grid
}

// span is the blocks from from to to of a frame.
type span struct{ from, to int }

// leadBox is a box around lead sketches.
type leadBox struct{ lo, hi [basis.Panel]float32 }

func newLeadBox(sketches []float32, count int) leadBox {
	box := leadBox{[basis.Panel]float32(sketches), [basis.Panel]float32(sketches)}
	kernel.Stretch(box.lo[:], box.hi[:], sketches, basis.Panel, count)
	return box
}

func (b *leadBox) extent() (extent float32) {
	for j := range b.lo {
		extent = max(extent, b.hi[j]-b.lo[j])
	}
	return extent
}

// cellSpans halves a run of blocks until it is not much larger than most of them.
func cellSpans(spans []span, boxes []leadBox, run span) []span {
	const tolerated = 3
	all, extents := boxes[run.from], make([]float32, 0, tree.FanOut)
	for i := run.from; i < run.to; i++ {
		kernel.Stretch(all.lo[:], all.hi[:], boxes[i].lo[:], 0, 1)
		kernel.Stretch(all.lo[:], all.hi[:], boxes[i].hi[:], 0, 1)
		extents = append(extents, boxes[i].extent())
	}
	slices.Sort(extents)
	if all.extent() <= tolerated*extents[(len(extents)-1)/2] {
		return append(spans, run)
	}
	middle := order.Middle(run.from, run.to)
	return cellSpans(cellSpans(spans, boxes, span{run.from, middle}), boxes, span{middle, run.to})
}
