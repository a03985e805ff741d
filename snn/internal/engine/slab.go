package engine

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/cblas"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// slab is the paper's Algorithms 1 and 2: the centered points sorted by their first principal
// component, a binary search, and half-norm minus dot on the slab that it leaves.
type slab[T asm.Float] struct {
	width       int
	axis        []T
	keys        []float64
	coordinates []T
	halves      []T
}

// slabScratch is a searcher's memory for slab filters.
type slabScratch[T asm.Float] struct {
	queries, gathered, dots []T
	visits                  []visit
	positions               []int32
}

// window is a query's slab.
type window struct {
	key, limit float64
	from, to   int
}

func (b *builder[T]) buildSlab() {
	width := b.Space.Width()
	f := &slab[T]{
		width: width, axis: make([]T, width), keys: make([]float64, b.n),
		coordinates: memory.Make[T](b.n * width), halves: make([]T, b.n),
	}
	b.allocateWhile(func() {
		// A few more directions than the one wanted make the iteration converge quickly.
		sample := b.plotSample(min(max(b.n/16, 2*panel), 2048), roundUp(width, panel))
		for j, v := range principalDirections(sample, width, min(width, 8))[0] {
			f.axis[j] = T(v)
		}
	})

	type keyed struct {
		key float64
		row int
	}
	order := make([]keyed, b.n)
	b.eachFrame(func(worker, from, to int) {
		plotRows(b, worker, f.coordinates[from*width:], width, b.rows(b.source, from, to), nil)
		var sums [BlockSize]float64
		for row := from; row < to; row++ {
			order[row] = keyed{f.key(f.coordinates[row*width:], &sums), row}
		}
	})
	slices.SortFunc(order, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
	b.eachFrame(func(worker, from, to int) {
		for at := from; at < to; at++ {
			f.keys[at], b.part.IDs[at] = order[at].key, int64(order[at].row)
		}
		b.gather(from, to)
		var squares [framePoints]float64
		plotRows(b, worker, f.coordinates[from*width:], width, b.rows(b.part.Rows, from, to), squares[:])
		for at := from; at < to; at++ {
			f.halves[at] = T(squares[at-from] / 2)
		}
	})
	b.index.filter = f
}

func (f *slab[T]) key(plotted []T, sums *[BlockSize]float64) float64 {
	asm.Sums(sums, asm.Products, f.axis, plotted, 1)
	return sums[0]
}

func (f *slab[T]) enter(s *Searcher[T]) {
	s.slab.queries = memory.Sized(s.slab.queries, len(s.probes)*f.width)
	s.slab.dots = memory.Sized(s.slab.dots, max(len(s.probes), FanOut)*framePoints)
	s.slab.positions = memory.Sized(s.slab.positions, framePoints)
	for i := range s.probes {
		p, plotted := &s.probes[i], s.slab.queries[i*f.width:]
		p.norm = plotQuery(s.plotter, &s.index.chart, plotted, &p.Query)
		p.window.key = f.key(plotted, &s.distances)
	}
}

func (f *slab[T]) findHomes(s *Searcher[T]) {
	for i := range s.probes {
		at, _ := slices.BinarySearch(f.keys, s.probes[i].window.key)
		s.homes[i] = int32(min(at, len(f.keys)-1) / BlockSize)
	}
}

// The error of half-norm minus dot grows with ‖x‖² + ‖q‖², not with ‖x − q‖² as the paper has it.
func (f *slab[T]) aim(s *Searcher[T], p *probe[T]) {
	const keyRoundoff, axisError = 0x1p-52, 0x1p-20
	unit := roundoff
	if unsafe.Sizeof(T(0)) == 8 {
		unit = keyRoundoff
	}
	r := p.outer
	if s.Norm() == asm.Largest {
		r *= math.Sqrt(float64(f.width))
	}
	r += 2 * unit * (2*p.norm + r)
	terms, neighbor := float64(f.width+16), p.norm+r
	p.window.limit = (r*r-p.norm*p.norm)/2 + 1.01*terms*unit*(neighbor*neighbor+p.norm*p.norm) + underflow*underflow
	half := r*(1+axisError) + terms*keyRoundoff*(p.norm+neighbor)
	p.window.from, _ = slices.BinarySearch(f.keys, p.window.key-half)
	p.window.to, _ = slices.BinarySearch(f.keys, math.Nextafter(p.window.key+half, math.Inf(1)))
}

func (f *slab[T]) scan(s *Searcher[T], queries []int32, level, node int) {
	first, last := len(f.keys), 0
	for _, query := range queries {
		w := &s.probes[query].window
		first, last = min(first, w.from), max(last, w.to)
	}
	if len(queries) == 1 && s.pruner == nil && s.taker == nil && node == 0 && level == s.part.Levels()-1 {
		f.scanWindow(s, queries[0])
		return
	}
	frames := 1 << (LevelBits * level)
	end := min(ceilDiv(last, framePoints), (node+1)*frames)
	for frame := max(first/framePoints, node*frames); frame < end && !s.stopped(); frame++ {
		visits := s.slab.visits[:0]
		from, to := last, 0
		for _, query := range queries {
			lo, hi := s.probes[query].window.rows(frame, math.MaxUint16)
			if lo >= hi {
				continue
			}
			blocks := uint16(1<<((hi-1)%framePoints/BlockSize+1) - 1<<(lo%framePoints/BlockSize))
			if blocks = s.keep(query, 0, frame, blocks); blocks != 0 {
				lo, hi = s.probes[query].window.rows(frame, blocks)
				visits, from, to = append(visits, visit{query, blocks}), min(from, lo), max(to, hi)
			}
		}
		if s.slab.visits = visits; len(visits) > 0 {
			f.scanFrame(s, visits, frame, from, to)
			s.endFrame()
		}
	}
}

// rows returns the window's rows from the first to the last of the given blocks of a frame.
func (w *window) rows(frame int, blocks uint16) (from, to int) {
	start := frame * framePoints
	return max(w.from, start+bits.TrailingZeros16(blocks)*BlockSize), min(w.to, start+bits.Len16(blocks)*BlockSize)
}

// scanWindow takes one query's slab in long stretches, on which OpenBLAS's gemv is a third faster.
func (f *slab[T]) scanWindow(s *Searcher[T], query int32) {
	w := &s.probes[query].window
	for from := w.from; from < w.to && !s.stopped(); {
		to := min(w.to, (from/framePoints+FanOut)*framePoints)
		cblas.Gemv(s.slab.dots, f.points(from, to), false, f.query(s, query))
		for frame := from / framePoints; frame*framePoints < to; frame++ {
			f.filter(s, visit{query, math.MaxUint16}, frame, s.slab.dots, from)
		}
		from = to
	}
}

func (f *slab[T]) points(from, to int) cblas.Matrix[T] {
	return cblas.Matrix[T]{Rows: to - from, Cols: f.width, Stride: f.width, Data: f.coordinates[from*f.width:]}
}

func (f *slab[T]) query(s *Searcher[T], query int32) []T {
	return s.slab.queries[int(query)*f.width:][:f.width]
}

func (f *slab[T]) scanFrame(s *Searcher[T], visits []visit, frame, from, to int) {
	points := f.points(from, to)
	if len(visits) == 1 {
		cblas.Gemv(s.slab.dots, points, false, f.query(s, visits[0].query))
	} else {
		s.slab.gathered = s.slab.gathered[:0]
		for _, v := range visits {
			s.slab.gathered = append(s.slab.gathered, f.query(s, v.query)...)
		}
		cblas.Gemm(
			cblas.Matrix[T]{Rows: len(visits), Cols: points.Rows, Stride: points.Rows, Data: s.slab.dots},
			cblas.Matrix[T]{Rows: len(visits), Cols: f.width, Stride: f.width, Data: s.slab.gathered},
			points, true)
	}
	for i, v := range visits {
		f.filter(s, v, frame, s.slab.dots[i*points.Rows:], from)
	}
}

// filter makes a frame's hits from a query's dot products with the points from first on.
func (f *slab[T]) filter(s *Searcher[T], v visit, frame int, dots []T, first int) {
	w := &s.probes[v.query].window
	lo, hi := w.rows(frame, v.children)
	if lo >= hi {
		return
	}
	kept := asm.Filter(s.slab.positions, f.halves[lo:hi], dots[lo-first:], T(w.limit))
	var masks [FanOut]uint64
	for _, position := range s.slab.positions[:kept] {
		at := uint(lo) + uint(position)
		masks[at/BlockSize%FanOut] |= 1 << (at % BlockSize)
	}
	for block, mask := range masks {
		if mask != 0 && v.children>>block&1 != 0 {
			s.hits = append(s.hits, asm.Hit{Block: int32(frame*FanOut + block), Query: v.query, Maybe: mask})
		}
	}
	s.makeRoom()
}
