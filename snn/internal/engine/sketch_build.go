package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// The sizes at which each piece of a sketch filter repays its memory and its time to build.
const (
	// The lead sketch is one panel: 31 components and the remainder.
	leadDirections = panel - 1
	leadTierWidth  = 64

	wideDirections = 4 * panel
	wideTierWidth  = 256
	wideTierPoints = 16384

	principalPoints = 256
	borrowPoints    = 8192

	// wholeTierWidth also keeps scores far inside int32: 1.5·127²·4096 < 2^27.
	wholeTierWidth = 4096
)

func (b *builder[T]) buildSketch() *tree {
	f := &sketch[T]{cells: make([][]cell, ceilDiv(b.n, framePoints))}
	b.allocateWhile(func() { b.planProjections(f) })
	stride := roundUp(b.Space.Width(), 16)

	// The last components are rarely the widest, and this keeps their copy smaller than the input.
	dims := min(b.Space.Width()*3/4, asm.BallDims)
	lead := memory.Make[float32](b.n * dims)
	b.eachFrame(func(worker, from, to int) {
		scratch := b.scratch(worker, BlockSize*(stride+panel))
		plotted, sketches := scratch[:BlockSize*stride], scratch[BlockSize*stride:]
		for ; from < to; from += BlockSize {
			count := min(BlockSize, to-from)
			plotRows(b, worker, plotted, stride, b.rows(b.source, from, from+count), nil)
			f.lead.apply(sketches, plotted, stride, count)
			for i := range count {
				copy(lead[(from+i)*dims:][:dims], sketches[i*panel:])
			}
		}
	})
	f.tree = newTree(min(b.Space.Width(), asm.BallDims), sortNested(b.part.IDs, lead, dims, b.Workers))
	b.planLastTier(f)
	b.eachFrame(func(worker, from, to int) { b.fillSketch(f, worker, from, to) })
	f.enclose()
	b.index.filter = f
	return f.tree
}

// planProjections chooses the directions and their tiers from the spectrum of a sample.
func (b *builder[T]) planProjections(f *sketch[T]) {
	width := b.Space.Width()
	count, wide := min(leadDirections, width), width >= wideTierWidth && b.n >= wideTierPoints
	if wide {
		count = wideDirections
	}
	sample := b.plotSample(min(max(b.n/16, 2*panel), 16*count+512), roundUp(width, panel))
	total := floats.Sum(columnSquares(sample))
	var d directions
	switch like := b.from.Like; {
	case like != nil && b.n < borrowPoints && like.directions() != nil:
		d = like.directions()
	case b.n < principalPoints:
		d = axes(sample, width, count)
	default:
		d = principalDirections(sample, width, count)
	}
	lead := d[:min(leadDirections, width)]
	f.lead = newProjection(lead, sample)
	if b.n >= borrowPoints {
		f.lendable = slices.Collect(slices.Chunk(slices.Concat(lead...), width))
	}

	if width >= leadTierWidth {
		f.lead.keepRemainder(total)
		f.tiers = append(f.tiers, newTier(f.lead, b.n, panel))
	}
	if wide {
		f.tiers = append(f.tiers, newTier(newProjection(d, sample), b.n, count))
	}
}

// planLastTier chooses how to encode the whole points, once they are sorted.
func (b *builder[T]) planLastTier(f *sketch[T]) {
	width := b.Space.Width()
	if width > wholeTierWidth || len(f.tiers) > 0 && b.suitsRowCodes(f.tiers[len(f.tiers)-1].projection) {
		b.index.codes = newRowCodes(b.n, roundUp(width, 16))
		// Row codes cost so much more than a scan that rejecting a few points repays it.
		f.tiers[len(f.tiers)-1].reach = math.Inf(1)
	} else {
		f.tiers = append(f.tiers, newTier(nil, b.n, width))
	}
}

// suitsRowCodes looks at pairs of points that share a block. If a projection carries most of their
// distance, its survivors will be too sparse for another scan of whole blocks. Row codes take them
// one by one, but are too coarse where such pairs are much closer than they are long.
func (b *builder[T]) suitsRowCodes(p *projection) bool {
	const leastShare, leastCloseness = 0.65, 0.15
	stride, picks, votes := roundUp(b.Space.Width(), 16), b.sample(min(b.n/16, 128)), 0
	pair, sketch := make([]float32, 2*stride), make([]float32, p.basis.Cols)
	var sums [BlockSize]float64
	for _, at := range picks {
		x, y := pair[:stride], pair[stride:]
		plotRows(b, 0, x, stride, b.sourceRow(rowOf(b.part.IDs[at])), sums[:])
		squares := sums[0]
		plotRows(b, 0, y, stride, b.sourceRow(rowOf(b.part.IDs[min(at^BlockSize/2, b.n-1)])), nil)
		for j := range x {
			x[j] -= y[j]
		}
		asm.Sums(&sums, asm.Products, x, x, 1)
		apart := sums[0]
		p.apply(sketch, x, stride, 1)
		asm.Sums(&sums, asm.Products, sketch, sketch, 1)
		votes += int(bit(sums[0] >= leastShare*apart && apart >= leastCloseness*leastCloseness*squares))
	}
	return 2*votes >= len(picks)
}

// directions returns the lead directions of a large part that has them, or nil.
func (p *Part[T]) directions() directions {
	if p.index != nil {
		if f, ok := p.index.filter.(*sketch[T]); ok {
			return f.lendable
		}
	}
	return nil
}

func (b *builder[T]) fillSketch(f *sketch[T], worker, from, to int) {
	count, stride := to-from, roundUp(b.Space.Width(), 16)
	scratch := b.scratch(worker, count*(stride+panel+wideDirections))
	plotted, lead, wide := scratch[:count*stride], scratch[count*stride:][:count*panel], scratch[count*(stride+panel):]
	var squares, sums [BlockSize]float64
	var boxes [FanOut]leadBox
	for at := 0; at < count; at += BlockSize {
		// Everything that reads a block's rows does so while they are in the cache.
		size := min(BlockSize, count-at)
		block, sketches := plotted[at*stride:][:size*stride], lead[at*panel:]
		b.gather(from+at, from+at+size)
		plotRows(b, worker, block, stride, b.rows(b.part.Rows, from+at, from+at+size), squares[:])
		f.lead.apply(sketches, block, stride, size)
		for i := range size {
			f.lead.finish(sketches[i*panel:], squares[i], &sums)
		}
		box := &boxes[at/BlockSize]
		*box = newLeadBox(sketches, size)
		f.setBox(0, (from+at)/BlockSize, box.lo[:], box.hi[:])
		for _, t := range f.tiers {
			if t.projection != nil && t.projection != f.lead {
				t.projection.apply(wide[at*t.width:], block, stride, size)
			}
		}
		if b.index.codes != nil {
			b.index.codes.fill(from+at, block)
		}
	}
	spans := cellSpans(nil, boxes[:], span{0, ceilDiv(count, BlockSize)})
	cells := make([]cell, len(spans))
	for i, run := range spans {
		cells[i].blocks = uint16(1<<run.to - 1<<run.from)
		for j, t := range f.tiers {
			sketches := wide
			switch t.projection {
			case nil:
				sketches = plotted
			case f.lead:
				sketches = lead
			}
			cells[i].grids[j] = t.fill(from/BlockSize+run.from, sketches[run.from*BlockSize*t.width:min(run.to*BlockSize, count)*t.width])
		}
	}
	f.cells[from/framePoints] = cells
}
