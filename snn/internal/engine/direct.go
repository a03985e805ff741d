package engine

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// direct filters by float32 differences on up to 16 chart coordinates, in the space's own norm and
// with its periods. It serves low dimensions, and the spaces that a rotation would distort.
type direct[T asm.Float] struct {
	*tree
	// columns lists the coordinates in use. If it is nil all are, and the filter can also accept.
	columns     []int
	coordinates []float32
	template    asm.Ball
	// errorPerNorm bounds what rounding to float32 does to a distance, relative to the query's norm.
	errorPerNorm float64
}

// rowCodesFrom is the width from which direct has memory to spare for row codes.
const rowCodesFrom = 96

func (b *builder[T]) buildDirect() *tree {
	width := b.Space.Width()
	dims := min(width, asm.BallDims)
	f := &direct[T]{}
	b.allocateWhile(func() { f.coordinates = memory.Make[float32](roundUp(b.n, BlockSize) * dims) })
	stride := width
	if width > dims {
		stride = roundUp(width, 16)
		f.columns = widestColumns(b.plotSample(256, stride), width, dims)
	}
	if width >= rowCodesFrom && b.Space.Period == nil {
		b.index.codes = newRowCodes(b.n, stride)
	}
	f.setSpace(b, dims)

	// Until the order is known, the coordinates' storage holds them row by row.
	b.eachFrame(func(worker, from, to int) {
		lead := f.coordinates[from*dims : to*dims]
		if f.columns == nil {
			plotRows(b, worker, lead, dims, b.rows(b.source, from, to), nil)
			return
		}
		plotted := b.scratch(worker, stride)
		for i := from; i < to; i++ {
			plotRows(b, worker, plotted, stride, b.sourceRow(i), nil)
			f.pick(lead[(i-from)*dims:], plotted)
		}
	})
	f.tree = newTree(dims, sortNested(b.part.IDs, f.coordinates, dims, b.Workers))
	b.eachFrame(func(worker, from, to int) {
		b.gather(from, to)
		plotted := b.scratch(worker, BlockSize*stride)
		for ; from < to; from += BlockSize {
			count := min(BlockSize, to-from)
			plotRows(b, worker, plotted, stride, b.rows(b.part.Rows, from, from+count), nil)
			f.fillBlock(from/BlockSize, plotted[:count*stride], stride)
			if b.index.codes != nil {
				b.index.codes.fill(from, plotted[:count*stride])
			}
		}
	})
	f.enclose()
	b.index.filter = f
	return f.tree
}

func (f *direct[T]) setSpace(b *builder[T], dims int) {
	f.template = asm.Ball{Dims: dims, Norm: b.Space.Norm(), Wraps: b.Space.Period != nil}
	for j := range dims {
		f.template.Period[j] = float32(math.Inf(1))
		if f.template.Wraps && b.Space.Period[f.column(j)] > 0 {
			f.template.Period[j] = float32(min(b.index.chart.length(b.Space.Period[f.column(j)]), widest))
		}
	}
	switch {
	case f.template.Wraps:
		f.errorPerNorm = 5 * roundoff * float64(dims)
	case f.template.Norm == asm.Absolutes:
		f.errorPerNorm = 2 * roundoff * math.Sqrt(float64(dims))
	default:
		f.errorPerNorm = 2 * roundoff
	}
}

func (f *direct[T]) column(j int) int {
	if f.columns == nil {
		return j
	}
	return f.columns[j]
}

func (f *direct[T]) pick(dst, plotted []float32) {
	for j, column := range f.columns {
		dst[j] = plotted[column]
	}
}

func (f *direct[T]) fillBlock(block int, plotted []float32, stride int) {
	var lo, hi [asm.BallDims]float32
	for j := range f.dims {
		out := f.coordinates[(block*f.dims+j)*BlockSize:][:BlockSize]
		i := 0
		for at := f.column(j); at < len(plotted); at += stride {
			out[i] = plotted[at]
			i++
		}
		for ; i < BlockSize; i++ {
			out[i] = out[0]
		}
		lows, highs := [8]float32(out), [8]float32(out)
		asm.Stretch(lows[:], highs[:], out, 8, BlockSize/8)
		lo[j], hi[j] = slices.Min(lows[:]), slices.Max(highs[:])
	}
	f.setBox(0, block, lo[:], hi[:])
}

// widestColumns returns the count of the first width columns of a sample that vary most.
func widestColumns(sample matrix, width, count int) []int {
	spread, columns := columnSquares(sample), make([]int, width)
	for j := range columns {
		columns[j] = j
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(spread[b], spread[a]) })
	return slices.Clone(columns[:count])
}

func (f *direct[T]) enter(s *Searcher[T]) {
	if f.columns != nil {
		s.plotQueries()
	}
	for i := range s.probes {
		p := &s.probes[i]
		p.ball = f.template
		if f.columns == nil {
			p.norm = plotQuery(s.plotter, &s.index.chart, p.ball.Center[:], &p.Query)
		} else {
			f.pick(p.ball.Center[:], s.plotted(i))
		}
	}
}

func (f *direct[T]) findHomes(s *Searcher[T]) { findHomes(f.tree, s.probes, s.homes) }

// A point near the boundary has norm at most the query's plus the radius, so the rounding of both
// moves their distance by at most errorPerNorm·‖q‖ and a share of the radius that ballError
// includes. Across a periodic boundary the point may be any point.
func (f *direct[T]) aim(s *Searcher[T], p *probe[T]) {
	norm := p.norm
	if f.template.Wraps {
		norm += s.index.chart.maxNorm
	}
	margin := f.errorPerNorm * norm
	inner := p.inner - margin
	if f.columns != nil {
		inner = -1
	}
	setLimits(&p.ball, p.outer+margin, inner)
}

func (f *direct[T]) scan(s *Searcher[T], queries []int32, level, node int) {
	for _, query := range queries {
		f.descend(s, query, level, node)
	}
}

func (f *direct[T]) descend(s *Searcher[T], query int32, level, node int) {
	ball := &s.probes[query].ball
	touched, inside := ball.Boxes(f.node(level, node))
	touched = s.keep(query, level, node, touched)
	if inside &= touched; inside != 0 {
		s.took |= tookBox
		s.sweepChildren(query, level, node, inside, everyPoint)
		touched &^= inside
	}
	if level > 0 {
		for ; touched != 0; touched &= touched - 1 {
			f.descend(s, query, level-1, node*FanOut+bits.TrailingZeros16(touched))
		}
		return
	}
	if touched != 0 {
		s.hits = ball.Points(s.hits, f.coordinates[node*framePoints*f.dims:], touched, int32(node*FanOut), query)
		s.endFrame()
	}
}

// closest returns at least k of a block's live points, and not many more, that seem nearest to a
// query; or none. Bisecting on the radius with the kernel is cheaper than measuring all 64.
func (f *direct[T]) closest(s *Searcher[T], query, block, k int) uint64 {
	ball, best := &s.probes[query].ball, s.part.Alive(block)
	if bits.OnesCount64(best) < k || ball.Norm != asm.Squares {
		return 0
	}
	var lo, hi float32
	box := f.node(0, block/FanOut)[block%FanOut:]
	for j, center := range ball.Center[:f.dims] {
		far := float32(math.Abs(float64(center-box[2*j*FanOut]))) + box[(2*j+1)*FanOut]
		hi += far * far
	}
	for range 8 {
		ball.Outer = lo + (hi-lo)*0.3 // k points are a small share of the block
		var found uint64
		if hits := ball.Points(s.hits, f.coordinates[block*f.dims*BlockSize:], 1, 0, 0); len(hits) > 0 {
			found = hits[0].Maybe & best
		}
		if count := bits.OnesCount64(found); count < k {
			lo = ball.Outer
		} else if best, hi = found, ball.Outer; count <= k+k/4+2 {
			break
		}
	}
	return best
}
