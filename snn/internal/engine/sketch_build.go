package engine

import (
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
	// If a tier's components carry this share of the variance, its survivors are too sparse for
	// another scan of whole blocks, and row codes take them one by one.
	rowCodesShare = 0.7
)

func (b *builder[T]) buildSketch() *tree {
	f := &sketch[T]{}
	b.planSketch(f)
	stride := roundUp(b.Space.Width(), 16)

	lead := memory.Make[float32](b.n * asm.BallDims)
	b.eachFrame(func(worker, from, to int) {
		scratch := b.scratch(worker, BlockSize*(stride+panel))
		plotted, sketches := scratch[:BlockSize*stride], scratch[BlockSize*stride:]
		for ; from < to; from += BlockSize {
			count := min(BlockSize, to-from)
			plotRows(b, worker, plotted, stride, b.rows(b.source, from, from+count), nil)
			f.lead.apply(sketches, plotted, stride, count)
			for i := range count {
				copy(lead[(from+i)*asm.BallDims:][:asm.BallDims], sketches[i*panel:])
			}
		}
	})
	f.tree = newTree(asm.BallDims, sortNested(b.part.IDs, lead, asm.BallDims, b.Workers))
	b.eachFrame(func(worker, from, to int) { b.fillSketch(f, worker, from, to) })
	f.enclose()
	b.index.filter = f
	return f.tree
}

// planSketch chooses the directions and tiers from the spectrum of a sample.
func (b *builder[T]) planSketch(f *sketch[T]) {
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

	carried := 0.0
	if width >= leadTierWidth {
		f.lead.keepRemainder(total)
		f.tiers, carried = append(f.tiers, newTier(f.lead, b.n, panel)), f.lead.variance
	}
	if wide {
		p := newProjection(d, sample)
		f.tiers, carried = append(f.tiers, newTier(p, b.n, count)), p.variance
	}
	if carried > rowCodesShare*total || width > wholeTierWidth {
		b.index.codes = newRowCodes(b.n, roundUp(width, 16))
	} else {
		f.tiers = append(f.tiers, newTier(nil, b.n, width))
	}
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
		lo, hi := [asm.BallDims]float32(sketches), [asm.BallDims]float32(sketches)
		asm.Stretch(lo[:], hi[:], sketches, panel, size)
		f.setBox(0, (from+at)/BlockSize, lo[:], hi[:])
		for _, t := range f.tiers {
			if t.projection != nil && t.projection != f.lead {
				t.projection.apply(wide[at*t.width:], block, stride, size)
			}
		}
		if b.index.codes != nil {
			b.index.codes.fill(from+at, block)
		}
	}
	for _, t := range f.tiers {
		switch t.projection {
		case nil:
			t.fill(from/framePoints, plotted)
		case f.lead:
			t.fill(from/framePoints, lead)
		default:
			t.fill(from/framePoints, wide)
		}
	}
}
