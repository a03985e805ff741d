package scan

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// rank offers each hit's points to the Ranker, and shrinks the query's radius to what that returns.
func (s *Scanner[T]) rank(hits []kernel.Hit) {
	(*stage[T])(s).Narrow(hits)
	refines, kept := s.index != nil && s.index.RowCodes != nil, 0
	for _, hit := range hits {
		hit.Sure = 0 // it was sure at an earlier radius
		hits[kept] = hit
		kept += int(kernel.Bit(hit.Maybe != 0))
	}
	hits = hits[:kept]
	for i := 0; i < len(hits) && !refines && len(hits) > 1; i++ {
		s.Prefetch(s.part, hits[i].Block, hits[i].Maybe)
		kernel.Prefetch(s.part.IDs[int(hits[i].Block)*tree.BlockSize:], 1, hits[i].Maybe)
	}
	shrank := false
	for i := range hits {
		hit, q := &hits[i], &s.queries[hits[i].Query]
		if refines && q.radius <= math.MaxFloat64 {
			s.refine(hit)
		}
		if hit.Maybe != 0 && s.offer(hit, q) {
			shrank = true
		}
		if shrank && s.index != nil && (refines || i+1 == len(hits) || hits[i+1].Query != hit.Query) {
			if s.setRadius(hit.Query); s.searcher != nil {
				s.searcher.SetRadius(hit.Query)
			}
			shrank = false
		}
	}
}

// offer reports whether the query's radius shrank, or its floor rose.
func (s *Scanner[T]) offer(hit *kernel.Hit, q *query[T]) bool {
	ids, before := s.part.IDs[int(hit.Block)*tree.BlockSize:], q.radius
	if s.index != nil && q.radius <= q.floor {
		for rest := hit.Maybe; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros64(rest)
			hit.Maybe &^= kernel.Bit(ids[i] >= q.lastID) << i
		}
	}
	q.noteMet(hit)
	distances := s.Measure(hit.Query, s.part, hit.Block, hit.Maybe)
	if q.radius, q.lastID = s.plan.Ranker.Offer(hit.Query, distances, ids, hit.Maybe); q.radius < before || s.index == nil {
		return true
	}
	// From far enough away all points tie, and only their ids can prune. So a query that has met many
	// points at exactly its radius asks whether any can be nearer.
	const many = 32
	ties := q.ties
	for mask := hit.Maybe; mask != 0; mask &= mask - 1 {
		q.ties += int(kernel.Bit(distances[bits.TrailingZeros64(mask)] == q.radius))
	}
	if ties >= many || q.ties < many || q.radius <= q.floor {
		return false
	}
	q.floor = s.meter.Floor(&q.Query, s.box)
	return true
}

func (st *stage[T]) Expect(block int32) {
	rows := (*Scanner[T])(st).blockRows(st.part, block)
	kernel.Prefetch(rows, min(len(rows), tree.BlockSize*st.Space.Dim), 1)
	kernel.Prefetch(st.part.IDs[int(block)*tree.BlockSize:], tree.BlockSize, 1)
}
