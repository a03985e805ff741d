package direct

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

type visit struct {
	node     tree.Node
	children uint16
}

// nearest leaves for last the children that could hardly shrink the ball. A box that spans a gap may hold
// the query and only points far from it, all at much the same distance, while its sibling has near ones.
func nearest[F, S kernel.Float](s *searcher[S], ball *kernel.Ball[F], query int32, from tree.Node) {
	s.postponed, s.postpones = s.postponed[:0], true
	nearestFirst(s, ball, query, from, s.Children(from))
	s.postpones = false
	for _, v := range s.postponed {
		nearestFirst(s, ball, query, v.node, v.children)
	}
}

// nearestFirst visits some of a node's children in order of distance, for as long as the shrinking ball touches them.
func nearestFirst[F, S kernel.Float](s *searcher[S], ball *kernel.Ball[F], query int32, node tree.Node, children uint16) {
	var near [tree.FanOut]F
	left, _ := kernel.Boxes(&near, ball, s.Under(node))
	left = s.sink.Keep(query, node, left&children)
	for visited := 0; left != 0 && !s.sink.Stopped(); visited++ {
		child, outer := kernel.Least(&near, left), ball.Outer
		if s.postpones && near[child] > 0.95*outer && bits.OnesCount16(left) > 2 {
			s.postponed = append(s.postponed, visit{node, left})
			return
		}
		if node.Level == 1 && outer <= math.MaxFloat32 && settleFew(s, ball, query, node, left, visited) {
			return
		}
		if node.Level > 1 {
			nearestFirst(s, ball, query, node.Child(child), s.Children(node.Child(child)))
		} else {
			closestFirst(s, ball, query, int32(node.Child(child).Index))
		}
		if left &^= 1 << child; ball.Outer != outer {
			left &= uint16(kernel.AtMost(near[:], ball.Outer))
		}
		if s.sink.Prunes && left != 0 && (ball.Outer != outer || s.sink.Ties) {
			left = s.sink.Prune(query, node, left)
		}
	}
}

// settleFew tests some blocks of a frame at once, which lets their loads overlap. It settles them unless
// they hold so many candidates that the ball had better shrink first, and few blocks have had the chance.
func settleFew[F, S kernel.Float](s *searcher[S], ball *kernel.Ball[F], query int32, frame tree.Node, blocks uint16, visited int) bool {
	sink := s.sink
	sink.Work.Blocks += bits.OnesCount16(blocks)
	hits := kernel.Points(sink.Hits, nil, ball, s.columns[frame.Index*tree.FramePoints:], s.stride, blocks, int32(frame.FirstBlock()), query)
	if len(hits) == 0 {
		return true
	}
	sink.Narrow(hits)
	count := 0
	for _, hit := range hits {
		count += bits.OnesCount64(hit.Maybe)
	}
	if count > sink.Nearest+16 && visited < 3 {
		return false
	}
	if count > 0 {
		sink.Settle(hits)
	}
	return true
}

// closestFirst has those of a block's points settled first that seem to be its k nearest. The ball
// then shrinks, and seldom touches the others.
func closestFirst[F, S kernel.Float](s *searcher[S], ball *kernel.Ball[F], query, block int32) {
	var sums [tree.BlockSize]F
	sink := s.sink
	sink.Work.Blocks++
	sink.Expect(block)
	hits := kernel.Points(sink.Hits, &sums, ball, s.columns[int(block)*tree.BlockSize:], s.stride, 1, block, query)
	if len(hits) == 0 {
		return
	}
	touched := hits[0].Maybe
	sink.Narrow(hits)
	if wanted := hits[0].Maybe; bits.OnesCount64(wanted) > sink.Nearest+2 {
		for unwanted := touched &^ wanted; unwanted != 0; unwanted &= unwanted - 1 {
			sums[bits.TrailingZeros64(unwanted)%tree.BlockSize] = F(math.Inf(1))
		}
		closest := wanted & kernel.AtMost(sums[:], kernel.Nth(sums[:], sink.Nearest-1))
		hits[0].Maybe = closest
		sink.Settle(hits)
		hits[0] = kernel.Hit{Block: block, Query: query, Maybe: wanted &^ closest & kernel.AtMost(sums[:], ball.Outer)}
	}
	if hits[0].Maybe != 0 {
		sink.Settle(hits)
	}
}
