package slab

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/cblas"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

type searcher[T kernel.Float] struct {
	*Filter[T]
	probes  []filter.Probe
	sink    *filter.Sink
	windows []window

	queries, gathered, dots []T
	visits                  []visit
	positions               [tree.FramePoints]int32
	sums                    [tree.BlockSize]float64
}

// window is a query's slab.
type window struct {
	key, limit float64
	from, to   int
}

// visit is a query at a frame, with the blocks that its slab meets.
type visit struct {
	query  int32
	blocks uint16
}

// Load implements filter.Filter.
func (f *Filter[T]) Load(cache *memory.Cache, queries *filter.Queries, sink *filter.Sink) filter.Searcher {
	s, count := memory.Cached[searcher[T]](cache), len(queries.Probes)
	s.Filter, s.probes, s.sink = f, queries.Probes, sink
	s.queries, s.windows = memory.Sized(s.queries, count*f.width), memory.Sized(s.windows, count)
	s.dots = memory.Sized(s.dots, max(count, tree.FanOut)*tree.FramePoints)
	for i := range count {
		if query := s.query(int32(i)); kernel.IsSingle[T]() {
			copy(query, memory.As[T](queries.Row(i)))
		} else {
			copy(query, memory.As[T](queries.Source.Precise(i)))
		}
		s.windows[i].key = f.key(s.query(int32(i)), &s.sums)
	}
	return s
}

func (s *searcher[T]) Unload() { s.Filter = nil }

func (s *searcher[T]) query(query int32) []T { return s.queries[int(query)*s.width:][:s.width] }

func (s *searcher[T]) Homes(homes []int32) {
	for i := range homes {
		at, _ := slices.BinarySearch(s.keys, s.windows[i].key)
		homes[i] = int32(min(at, len(s.keys)-1) / tree.BlockSize)
	}
}

// The error of half-norm minus dot grows with ‖x‖² + ‖q‖², not with ‖x − q‖² as the paper has it.
func (s *searcher[T]) SetRadius(query int32) bool {
	const keyRoundoff, axisError = 0x1p-52, 0x1p-20
	norm, r, w, unit := s.probes[query].Norm, min(s.probes[query].Outer, normalize.MaxRadius), &s.windows[query], keyRoundoff
	if kernel.IsSingle[T]() {
		unit = normalize.Roundoff
	}
	if s.norm == kernel.Largest {
		r *= math.Sqrt(float64(s.width))
	}
	r += 2 * unit * (2*norm + r)
	terms, neighbor := float64(s.width+16), norm+r
	w.limit = (r*r-norm*norm)/2 + 1.01*terms*unit*(neighbor*neighbor+norm*norm) + normalize.Underflow*normalize.Underflow
	half := r*(1+axisError) + terms*keyRoundoff*(norm+neighbor)
	w.from, _ = slices.BinarySearch(s.keys, w.key-half)
	w.to, _ = slices.BinarySearch(s.keys, math.Nextafter(w.key+half, math.Inf(1)))
	return norm <= normalize.MaxQueryNorm
}

func (s *searcher[T]) Search(queries []int32, from tree.Node) {
	first, last := len(s.keys), 0
	for _, query := range queries {
		first, last = min(first, s.windows[query].from), max(last, s.windows[query].to)
	}
	start, end := tree.Shape{Points: len(s.keys)}.Span(from)
	first, last = max(first, start), min(last, end)
	if len(queries) == 1 && !s.sink.Prunes && !s.sink.Eager {
		s.scanWindow(queries[0], first, last)
		return
	}
	for frame := first / tree.FramePoints; frame < tree.CeilDiv(last, tree.FramePoints) && !s.sink.Stopped(); frame++ {
		s.visits = s.visits[:0]
		from, to := last, 0
		for _, query := range queries {
			lo, hi := s.windows[query].rows(frame, tree.EveryChild)
			if lo >= hi {
				continue
			}
			blocks := uint16(1<<((hi-1)%tree.FramePoints/tree.BlockSize+1) - 1<<(lo%tree.FramePoints/tree.BlockSize))
			if blocks = s.sink.Keep(query, tree.Node{Level: 1, Index: frame}, blocks); blocks != 0 {
				lo, hi = s.windows[query].rows(frame, blocks)
				s.visits, from, to = append(s.visits, visit{query, blocks}), min(from, lo), max(to, hi)
			}
		}
		if from < to {
			s.scanFrame(frame, from, to)
		}
		s.sink.EndFrame()
	}
}

// rows returns the window's rows from the first to the last of the given blocks of a frame.
func (w *window) rows(frame int, blocks uint16) (from, to int) {
	start := frame * tree.FramePoints
	return max(w.from, start+bits.TrailingZeros16(blocks)*tree.BlockSize), min(w.to, start+bits.Len16(blocks)*tree.BlockSize)
}

// scanWindow takes one query's slab in long stretches, on which OpenBLAS's gemv is a third faster.
func (s *searcher[T]) scanWindow(query int32, from, end int) {
	for from < end && !s.sink.Stopped() {
		to := min(end, (from/tree.FramePoints+tree.FanOut)*tree.FramePoints)
		cblas.Gemv(s.dots, s.points(from, to), false, s.query(query))
		for frame := from / tree.FramePoints; frame*tree.FramePoints < to; frame++ {
			s.test(visit{query, tree.EveryChild}, frame, s.dots, from)
		}
		from = to
	}
}

func (f *Filter[T]) points(from, to int) cblas.Matrix[T] {
	return cblas.Matrix[T]{Rows: to - from, Cols: f.width, Stride: f.width, Data: f.coordinates[from*f.width:]}
}

func (s *searcher[T]) scanFrame(frame, from, to int) {
	points := s.points(from, to)
	if len(s.visits) == 1 {
		cblas.Gemv(s.dots, points, false, s.query(s.visits[0].query))
	} else {
		s.gathered = s.gathered[:0]
		for _, v := range s.visits {
			s.gathered = append(s.gathered, s.query(v.query)...)
		}
		cblas.Gemm(
			cblas.Matrix[T]{Rows: len(s.visits), Cols: points.Rows, Stride: points.Rows, Data: s.dots},
			cblas.Matrix[T]{Rows: len(s.visits), Cols: s.width, Stride: s.width, Data: s.gathered},
			points, true)
	}
	for i, v := range s.visits {
		s.test(v, frame, s.dots[i*points.Rows:], from)
	}
}

// test makes a frame's hits from a query's dot products with the points from first on.
func (s *searcher[T]) test(v visit, frame int, dots []T, first int) {
	w := &s.windows[v.query]
	lo, hi := w.rows(frame, v.blocks)
	if lo >= hi {
		return
	}
	kept := asm.Filter(s.positions[:], s.halves[lo:hi], dots[lo-first:], T(w.limit))
	var masks [tree.FanOut]uint64
	for _, position := range s.positions[:kept] {
		at := uint(lo) + uint(position)
		masks[at/tree.BlockSize%tree.FanOut] |= 1 << (at % tree.BlockSize)
	}
	for block, mask := range masks {
		if mask != 0 && v.blocks>>block&1 != 0 {
			s.sink.Hits = append(s.sink.Hits, kernel.Hit{Block: int32(frame*tree.FanOut + block), Query: v.query, Maybe: mask})
		}
	}
	s.sink.MakeRoom()
}
