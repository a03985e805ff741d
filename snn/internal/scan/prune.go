package scan

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// stage is a Scanner as its filter sees it.
type stage[T kernel.Float] Scanner[T]

func (st *stage[T]) Precise(query int) []float64 {
	q := (*Scanner[T])(st).prepared(int32(query))
	if q.Embedded != nil {
		coordinates((*Scanner[T])(st), st.precise, q)
		return st.precise
	}
	precise := st.precise[:len(q.Row)]
	for j, x := range q.Row {
		precise[j] = st.index.Coordinate(j, float64(x)) * q.pull
	}
	return precise
}

func (st *stage[T]) Accept(query int32, node tree.Node, children uint16) {
	st.sink.Work.Subtrees++
	(*Scanner[T])(st).sweep(query, node, children, tree.EveryPoint)
}

func (st *stage[T]) Prune(query int32, node tree.Node, children uint16) uint16 {
	s := (*Scanner[T])(st)
	if query == filter.WholeTile {
		return s.pruneTile(node, children)
	}
	q := &s.queries[query]
	if children = s.wantedChildren(query, node, children); s.index == nil {
		return children
	}
	if s.plan.Ranker != nil && q.radius <= q.floor {
		children = s.withLowerIDs(q, node, children)
	}
	if !s.index.Ties.HasCopies {
		return children
	}
	copies := s.index.Ties.Copies(node)
	// One distance decides each run of children that are made of copies of one point.
	for rest := children & copies.Uniform; rest != 0; {
		first := bits.TrailingZeros16(rest)
		run := rest & (2<<(first+bits.TrailingZeros16(^(copies.Same>>first>>1))) - 1)
		rest &^= run
		switch distance := s.Measure(query, s.part, int32(node.Child(first).FirstBlock()), 1)[0]; {
		case distance > q.radius:
			children &^= run
		case s.plan.Ranker == nil:
			children &^= run
			st.Accept(query, node, run)
		case distance == q.radius:
			children = children&^run | s.withLowerIDs(q, node, run)
		}
	}
	return children
}

// wantedChildren drops the children whose points are all removed, and those that the plan does not need.
func (s *Scanner[T]) wantedChildren(query int32, node tree.Node, children uint16) uint16 {
	switch children &^= s.part.Empty(node); {
	case s.queries[query].skipped:
		return 0
	case s.plan.Pruner != nil && children != 0:
		return s.plan.Pruner.Keep(query, node, children)
	}
	return children
}

// withLowerIDs keeps the children in which a point could win a tie.
func (s *Scanner[T]) withLowerIDs(q *query[T], node tree.Node, children uint16) uint16 {
	for rest := children; rest != 0; rest &= rest - 1 {
		child := bits.TrailingZeros16(rest)
		children &^= uint16(kernel.Bit(s.index.Ties.LowestID(node.Child(child)) >= q.lastID)) << child
	}
	return children
}
