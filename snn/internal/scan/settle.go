package scan

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Every hit is settled here, in this order: is the point live, allowed and new, is it surely inside or
// outside by its row codes, and what does the metric say.

// lookahead is how many hits ahead of the one in hand the memory is asked for.
const lookahead = 6

func (st *stage[T]) Narrow(hits []kernel.Hit) {
	if p := st.part; p.Removed() == 0 {
		for i := range hits {
			hits[i].Maybe &= p.Existing(int(hits[i].Block))
		}
	} else {
		frame, removed := int32(-1), (*[tree.FanOut]uint64)(nil)
		for i := range hits {
			hit := &hits[i]
			if hit.Block/tree.FanOut != frame {
				frame, removed = hit.Block/tree.FanOut, p.Removals(int(hit.Block/tree.FanOut))
			}
			if hit.Maybe &= p.Existing(int(hit.Block)); removed != nil {
				hit.Maybe &^= removed[uint32(hit.Block)%tree.FanOut]
			}
		}
	}
	for i := 0; st.plan.Selector != nil && i < len(hits); i++ {
		st.plan.Selector.Allow(&hits[i])
	}
	for i := 0; st.Space.Lattice != nil && i < len(hits); i++ {
		if q := &st.queries[hits[i].Query]; q.earlier > 0 {
			q.dropMet(&hits[i])
		}
	}
	if st.Filter.IsSet() {
		(*Scanner[T])(st).dropRefused(hits)
	}
}

func (st *stage[T]) Settle(hits []kernel.Hit) {
	s := (*Scanner[T])(st)
	switch {
	case s.plan.Ranker != nil:
		s.rank(hits)
	case s.plan.Eager:
		for i := range hits {
			if !s.queries[hits[i].Query].skipped {
				s.settle(hits[i : i+1])
			}
		}
	default:
		s.settle(hits)
	}
}

func (s *Scanner[T]) settle(hits []kernel.Hit) {
	if s.part.Removed() > 0 || s.plan.Selector != nil || s.Filter.IsSet() || s.Space.Lattice != nil {
		(*stage[T])(s).Narrow(hits)
	}
	for i := 0; s.Space.Lattice != nil && i < len(hits); i++ {
		s.queries[hits[i].Query].noteMet(&hits[i])
	}
	var undecided uint64
	shape := s.part.Shape
	for i := range hits {
		hit := &hits[i]
		hit.Maybe &= shape.Existing(int(hit.Block))
		hit.Sure &= hit.Maybe
		undecided |= hit.Maybe ^ hit.Sure
	}
	if undecided != 0 {
		s.decide(hits)
	}
	s.plan.Taker.Take(hits)
}

func (s *Scanner[T]) decide(hits []kernel.Hit) {
	if s.index != nil && s.index.RowCodes != nil {
		for i := -lookahead; i < len(hits); i++ {
			if i+lookahead < len(hits) {
				s.index.RowCodes.Prefetch(&hits[i+lookahead])
			}
			if i >= 0 {
				s.refine(&hits[i])
			}
		}
	}
	count := 0
	for i := range hits {
		s.pending[count%filter.HitRoom] = uint16(i)
		count += int(kernel.Bit(hits[i].Maybe != hits[i].Sure))
	}
	for i, far := -lookahead, len(s.part.Rows) > memory.CachedValues; i < count; i++ {
		if far && i+lookahead < count {
			next := &hits[s.pending[i+lookahead]]
			s.Prefetch(s.part, next.Block, next.Maybe&^next.Sure)
		}
		if i >= 0 {
			hit := &hits[s.pending[i]]
			hit.Sure |= s.within(hit.Query, hit.Block, hit.Maybe&^hit.Sure)
		}
	}
}

// within returns those points of a block, among mask, that the metric puts within a query's radius.
func (s *Scanner[T]) within(query, block int32, mask uint64) uint64 {
	q, p := s.prepared(query), s.part
	inside, undecided := s.meter.Screen(&q.Query, s.blockRows(p, block), mask, q.radius)
	s.sink.Work.Measured += bits.OnesCount64(mask &^ undecided)
	if undecided == 0 {
		return inside
	}
	for distances := s.Measure(query, p, block, undecided); undecided != 0; undecided &= undecided - 1 {
		i := bits.TrailingZeros64(undecided)
		inside |= kernel.Bit(distances[i] <= q.radius) << i
	}
	return inside
}

func (s *Scanner[T]) refine(hit *kernel.Hit) {
	if p := &s.normalized.Probes[hit.Query]; hit.Maybe != hit.Sure && p.Norm <= normalize.MaxQueryNorm {
		s.sink.Work.Refined += bits.OnesCount64(hit.Maybe &^ hit.Sure)
		s.index.RowCodes.Refine(hit, &s.codeSums, s.Space.Norm, s.normalized.Row(int(hit.Query)), p.Norm, p.Outer, p.Inner)
	}
}
