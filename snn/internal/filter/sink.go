package filter

import (
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Stage is what comes after a filter.
type Stage interface {
	// Prune returns those of a node's children that a query still has to visit.
	Prune(query int32, node tree.Node, children uint16) uint16
	// Accept takes children of a node all of whose points are within a query's radius.
	Accept(query int32, node tree.Node, children uint16)
	// Narrow clears from each hit's Maybe the points that its query could not take.
	Narrow(hits []kernel.Hit)
	// Live marks the live points of a block.
	Live(block int32) uint64
	// IsNeighbor asks the metric about the point at a position.
	IsNeighbor(query, position int32) bool
	// Expect says that points of a block are about to be measured, so that their memory can be asked for.
	Expect(block int32)
	// Settle takes hits, and may change them. It may lead to calls of SetRadius.
	Settle(hits []kernel.Hit)
}

// Sink collects a filter's hits for the next stage.
type Sink struct {
	Stage
	// Hits has room for 64 more after each call of a method here.
	Hits []kernel.Hit
	// Prunes says that Prune may drop children, and Ties that it may drop more whenever hits have been settled.
	Prunes, Ties bool
	// Unpruned, unless 0, is a block from which on Prune drops nothing.
	Unpruned int
	// Eager asks for hits frame by frame, because they steer the rest of the search.
	Eager bool
	// Nearest, unless 0, is how many nearest points are wanted. Radii then shrink as hits are settled.
	Nearest int
	// Active marks the queries of a tile that still search.
	Active uint64
	// Done, unless nil, cuts a search short once it is closed.
	Done <-chan struct{}
	Work Work
}

// HitRoom is the capacity that Hits must have.
const HitRoom = 1024

const hitStep = tree.BlockSize

// Keep counts a visit to a node, and prunes the children that the filter left.
func (s *Sink) Keep(query int32, node tree.Node, children uint16) uint16 {
	if s.Work.Nodes++; s.Prunes && children != 0 && (s.Unpruned == 0 || node.FirstBlock() < s.Unpruned) {
		return s.Prune(query, node, children)
	}
	return children
}

// MakeRoom flushes if Hits is nearly full.
func (s *Sink) MakeRoom() {
	if len(s.Hits) > HitRoom-hitStep {
		s.Flush()
	}
}

// EndFrame lets hits pile up unless they are awaited: a longer list prefetches better.
func (s *Sink) EndFrame() {
	if s.Eager || len(s.Hits) > HitRoom-hitStep {
		s.Flush()
	}
}

// Flush hands the hits on.
func (s *Sink) Flush() {
	hits := s.Hits
	if s.Hits = hits[:0]; len(hits) > 0 && !s.Stopped() {
		s.Settle(hits)
	}
}

// Stopped reports whether Done is closed.
func (s *Sink) Stopped() bool {
	if s.Done == nil {
		return false
	}
	select {
	case <-s.Done:
		return true
	default:
		return false
	}
}
