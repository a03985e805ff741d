package scan

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Scan searches the current part.
func (s *Scanner[T]) Scan(plan *Plan) { s.ScanUnder(plan, s.part.Root()) }

// ScanUnder is Scan of one subtree, a frame or more.
func (s *Scanner[T]) ScanUnder(plan *Plan, node tree.Node) {
	switch s.follow(plan); {
	case s.Tiled():
		s.together.tile.Search(node)
		s.eachOtherImage(func() { s.together.tile.Search(node) })
		s.sink.Flush()
	case s.Space.Lattice != nil && s.index != nil:
		s.scanImages(node)
	default:
		s.scanQueries(node)
	}
}

// scanQueries searches for each query from where it is.
func (s *Scanner[T]) scanQueries(node tree.Node) {
	s.searching = s.searching[:0]
	for i := range s.queries {
		if s.queries[i].skipped || s.queries[i].idle {
			continue
		}
		switch query, v := int32(i), s.setRadius(int32(i)); {
		case v == noneInside:
		case v == allInside && s.plan.Ranker == nil:
			s.sweep(query, node, s.sink.Keep(query, node, s.part.Children(node)), tree.EveryPoint)
		case s.index != nil && s.load().SetRadius(query):
			s.searching = append(s.searching, query)
		default:
			s.sweep(query, node, s.sink.Keep(query, node, s.part.Children(node)), 0)
		}
	}
	if len(s.searching) > 0 {
		s.searcher.Search(s.searching, node)
	}
	s.sink.Flush()
}

// ScanBlock settles a block of the current part for one query, without the filter.
func (s *Scanner[T]) ScanBlock(plan *Plan, query int32, block int) {
	s.follow(plan)
	s.setRadius(query)
	s.sweep(query, tree.Over(block, 1), 1<<(block%tree.FanOut), 0)
	s.sink.Flush()
}

func (s *Scanner[T]) follow(plan *Plan) {
	if s.together.unset && plan != &noPlan {
		s.setOwn()
	}
	s.plan, s.sink.Eager, s.sink.Nearest = plan, plan.Eager || plan.Ranker != nil, plan.K
	s.sink.Ties = s.index != nil && s.index.Ties.HasCopies
	s.sink.Prunes = s.sink.Ties || plan.Pruner != nil || s.part.Removed() > 0
	if s.sink.Unpruned = plan.Unpruned; s.sink.Ties || s.part.Removed() > 0 {
		s.sink.Unpruned = 0
	}
}

// verdict is what a query's distance from the center of a part says about all its points.
type verdict int

const (
	undecided verdict = iota
	noneInside
	allInside
)

// setRadius puts a query's radius in the current part's units.
func (s *Scanner[T]) setRadius(query int32) verdict {
	q, probe, index := &s.queries[query], &s.normalized.Probes[query], s.index
	if index == nil {
		return undecided
	}
	if q.radius <= q.floor && s.plan.Ranker != nil {
		s.sink.Prunes, s.sink.Ties = true, true
	}
	if q.radius > math.MaxFloat64 {
		probe.Outer, probe.Inner = q.radius, q.radius
		return allInside
	}
	outer, inner := s.meter.Radii(&q.Query, q.radius, index.Survey)
	if outer < 0 {
		probe.Outer, probe.Inner = 0, -1
		return noneInside
	}
	outer, inner = index.Length(outer)+index.Underflow, index.Length(inner)-index.Underflow
	if probe.Outer, probe.Inner = outer, inner; q.pull < 1 {
		probe.Outer, probe.Inner = index.Pulled(outer, inner, q.norm, q.pull)
	}

	const normError = 0x1p-30 // of a float64 sum of at most 2^17 squares
	least, farthest := q.norm, (q.norm+index.MaxNorm)*(1+normError)
	if s.Space.Norm == kernel.Largest || least > math.MaxFloat64 {
		least = min(q.largest, math.MaxFloat64)
	}
	if s.Space.Norm == kernel.Absolutes {
		farthest *= math.Sqrt(float64(s.Space.Dim))
	}
	switch {
	case farthest <= inner && farthest <= math.MaxFloat64 && index.Mirrors == nil:
		return allInside
	case least*(1-normError)-index.MaxNorm*(1+normError) > outer && s.Space.Period == nil:
		return noneInside
	}
	return undecided
}

// sweep makes a hit of every block under some children of a node, with the given points sure.
func (s *Scanner[T]) sweep(query int32, node tree.Node, children uint16, sure uint64) {
	counts := sure != 0 && s.plan.Counter != nil && !s.Filter.IsSet() && !s.queries[query].repeats
	for ; children != 0; children &= children - 1 {
		switch child := node.Child(bits.TrailingZeros16(children)); {
		case child.Level == 0:
			s.sink.Work.Blocks++
			s.sink.Hits = append(s.sink.Hits, kernel.Hit{Block: int32(child.Index), Query: query, Maybe: tree.EveryPoint, Sure: sure})
		case counts:
			s.plan.Counter.Count(query, s.part.Count(child))
		case s.sink.Stopped():
		case sure != 0:
			s.sink.Work.Nodes++
			s.sweep(query, child, s.wantedChildren(query, child, s.part.Children(child)), sure)
		default:
			s.sweep(query, child, s.sink.Keep(query, child, s.part.Children(child)), sure)
		}
	}
	s.sink.EndFrame()
}
