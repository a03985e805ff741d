package scan

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Every hit is settled here, in this order: is the point live, is it allowed, is it surely inside or
// outside by its row codes, and what does the metric say.

// lookahead is how many hits ahead of the one in hand the memory is asked for.
const lookahead = 6

func (st *stage[T]) Narrow(hit *kernel.Hit) {
	hit.Maybe &= st.part.Mask(int(hit.Block))
	if q := &st.queries[hit.Query]; st.plan.Ranker != nil && st.index != nil && q.radius <= q.floor {
		ids := st.part.IDs[int(hit.Block)*tree.BlockSize:]
		for rest := hit.Maybe; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros64(rest)
			hit.Maybe &^= kernel.Bit(ids[i] >= q.lastID) << i
		}
	}
	if st.plan.Selector != nil {
		st.plan.Selector.Allow(hit)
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
	var undecided uint64
	for i := range hits {
		hit := &hits[i]
		(*stage[T])(s).Narrow(hit)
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
	for i := -lookahead; i < count; i++ {
		if i+lookahead < count {
			next := &hits[s.pending[i+lookahead]]
			s.Prefetch(s.part, next.Block, next.Maybe&^next.Sure)
		}
		if i >= 0 {
			hit := &hits[s.pending[i]]
			hit.Sure |= s.Within(hit.Query, s.part, hit.Block, hit.Maybe&^hit.Sure)
		}
	}
}

// Within returns those points of a block, among mask, that the metric puts within a query's radius.
func (s *Scanner[T]) Within(query int32, p *part.Part[T], block int32, mask uint64) uint64 {
	q := &s.queries[query]
	inside, undecided := s.meter.Screen(&q.Query, s.blockRows(p, block), mask, q.radius)
	s.sink.Work.Measured += bits.OnesCount64(mask &^ undecided)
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

// rank offers each hit's points to the Ranker, and shrinks the query's radius to what that returns.
func (s *Scanner[T]) rank(hits []kernel.Hit) {
	refines := s.index != nil && s.index.RowCodes != nil
	for i := 0; i < len(hits) && !refines; i++ {
		s.Prefetch(s.part, hits[i].Block, hits[i].Maybe)
		kernel.Prefetch(s.part.IDs[int(hits[i].Block)*tree.BlockSize:], 1, hits[i].Maybe)
	}
	for i := range hits {
		hit, q := &hits[i], &s.queries[hits[i].Query]
		hit.Sure = 0 // it was sure at an earlier radius
		if (*stage[T])(s).Narrow(hit); refines && q.radius <= math.MaxFloat64 {
			s.refine(hit)
		}
		if hit.Maybe == 0 {
			continue
		}
		distances, before := s.Measure(hit.Query, s.part, hit.Block, hit.Maybe), q.radius
		q.radius, q.lastID = s.plan.Ranker.Offer(hit.Query, distances, s.part.IDs[int(hit.Block)*tree.BlockSize:], hit.Maybe)
		if s.index == nil {
			continue
		}
		if s.noteTies(q, distances, hit.Maybe) || q.radius < before {
			if s.setRadius(hit.Query); s.searcher != nil {
				s.searcher.SetRadius(hit.Query)
			}
		}
	}
}

// noteTies finds the floor, and reports so, once a query has met many points at exactly its radius.
// From far enough away all points tie, and only their ids can prune.
func (s *Scanner[T]) noteTies(q *query[T], distances *metric.Distances, mask uint64) bool {
	const many = 32
	before := q.ties
	for ; mask != 0; mask &= mask - 1 {
		q.ties += int(kernel.Bit(distances[bits.TrailingZeros64(mask)] == q.radius))
	}
	if before >= many || q.ties < many || q.radius <= q.floor {
		return false
	}
	q.floor = s.meter.Floor(&q.Query, s.index.Box)
	return true
}
