package direct

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/codes"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/order"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// These keep float32 squares finite, and float32's error far below the typical distance between points.
const (
	maxPointNorm       = 0x1p40
	maxSingleQueryNorm = 32
)

// searcher compares each query in float32 if that is precise enough, and else in float64.
type searcher[S kernel.Float] struct {
	*Filter[S]
	queries *filter.Queries
	sink    *filter.Sink
	singles []kernel.Ball[float32]
	doubles []kernel.Ball[float64]
	// postponed has the children that a k-nearest search has left for last, while postpones is set.
	postponed []visit
	postpones bool
	// sums has those of each query's bundles.
	sums     []float32
	encoding codes.BundleScratch
}

// Load implements filter.Filter.
func (f *Filter[S]) Load(cache *memory.Cache, queries *filter.Queries, sink *filter.Sink) filter.Searcher {
	s := memory.Cached[searcher[S]](cache)
	s.Filter, s.queries, s.sink = f, queries, sink
	s.singles, s.doubles = memory.Sized(s.singles, len(queries.Probes)), memory.Sized(s.doubles, len(queries.Probes))
	for i := range queries.Probes {
		if s.inSingle(int32(i)) {
			center(f, &s.singles[i], queries.Row(i))
		} else {
			center(f, &s.doubles[i], queries.Source.Precise(i))
		}
	}
	if f.bundles != nil {
		s.sums = memory.Sized(s.sums, len(queries.Probes)*f.bundles.Width())
		for i := range queries.Probes {
			f.bundles.Sum(s.sums[i*f.bundles.Width():], queries.Row(i))
		}
	}
	return s
}

func (s *searcher[S]) Unload() { s.Filter = nil }

func (s *searcher[S]) inSingle(query int32) bool {
	return !s.exact && s.queries.Probes[query].Norm <= maxSingleQueryNorm
}

func (s *searcher[S]) SetRadius(query int32) bool {
	if s.inSingle(query) {
		return setRadius(s.Filter, &s.singles[query], &s.queries.Probes[query])
	}
	return setRadius(s.Filter, &s.doubles[query], &s.queries.Probes[query])
}

func (s *searcher[S]) Homes(homes []int32) {
	if kernel.IsSingle[S]() {
		order.Homes(homes, s.cuts, memory.As[S](s.queries.Coordinates), s.queries.Stride, s.Blocks())
		return
	}
	for i := range homes {
		order.Homes(homes[i:i+1], s.cuts, memory.As[S](s.queries.Source.Precise(i)), 0, s.Blocks())
	}
}

func (s *searcher[S]) Search(queries []int32, from tree.Node) {
	for _, query := range queries {
		switch single := s.inSingle(query); {
		case s.sink.Nearest > 0 && single:
			nearest(s, &s.singles[query], query, from)
		case s.sink.Nearest > 0:
			nearest(s, &s.doubles[query], query, from)
		case single:
			descend(s, &s.singles[query], query, from)
		default:
			descend(s, &s.doubles[query], query, from)
		}
	}
}

func descend[F, S kernel.Float](s *searcher[S], ball *kernel.Ball[F], query int32, node tree.Node) {
	sink := s.sink
	touched, inside := kernel.Boxes(nil, ball, s.Under(node))
	touched = sink.Keep(query, node, touched&s.Children(node))
	if inside &= touched; inside != 0 {
		sink.Accept(query, node, inside)
		touched &^= inside
	}
	if node.Level > 1 {
		for ; touched != 0; touched &= touched - 1 {
			descend(s, ball, query, node.Child(bits.TrailingZeros16(touched)))
		}
	} else if touched != 0 {
		if sink.Work.Blocks += bits.OnesCount16(touched); s.usesBundles(query) {
			searchBundles(s, ball, query, node, touched)
		} else {
			sink.Hits = kernel.Points(sink.Hits, nil, ball, s.columns[node.Index*tree.FramePoints:], s.stride, touched, int32(node.FirstBlock()), query)
		}
		sink.EndFrame()
	}
}
