package direct

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// nearestFirst visits a node's children in order of distance, for as long as the shrinking ball touches them.
func nearestFirst[F, S kernel.Float](s *searcher[S], ball *kernel.Ball[F], query int32, node tree.Node) {
	var near [tree.FanOut]F
	left, _ := kernel.Boxes(&near, ball, s.Under(node))
	for left = s.sink.Keep(query, node, left&s.Children(node)); left != 0; {
		// A sum's bits order as it does, and its last four make way for the child's number.
		least := uint64(math.MaxUint64)
		for rest := left; rest != 0; rest &= rest - 1 {
			child := bits.TrailingZeros16(rest) % tree.FanOut
			least = min(least, math.Float64bits(float64(near[child]))&^(tree.FanOut-1)|uint64(child))
		}
		child, outer := int(least%tree.FanOut), ball.Outer
		if node.Level > 1 {
			nearestFirst(s, ball, query, node.Child(child))
		} else {
			closestFirst(s, ball, query, int32(node.Child(child).Index))
		}
		if left &^= 1 << child; left != 0 && ball.Outer != outer {
			touched, _ := kernel.Boxes(&near, ball, s.Under(node))
			left &= touched
		}
		if s.sink.Prunes && left != 0 {
			left = s.sink.Prune(query, node, left)
		}
	}
}

// closestFirst has those of a block's points settled first that seem to be its k nearest. The ball
// then shrinks, and seldom touches the others.
func closestFirst[F, S kernel.Float](s *searcher[S], ball *kernel.Ball[F], query, block int32) {
	var sums [tree.BlockSize]F
	sink, columns := s.sink, s.columns[int(block)*tree.BlockSize:]
	touch := func() uint64 {
		if hits := kernel.Points(sink.Hits, &sums, ball, columns, s.stride, 1, block, query); len(hits) > 0 {
			return hits[0].Maybe
		}
		return 0
	}
	settle := func(points uint64) {
		if points != 0 {
			sink.Hits = append(sink.Hits, kernel.Hit{Block: block, Query: query, Maybe: points})
			sink.Flush()
		}
	}
	sink.Work.Blocks++
	touched := touch()
	if bits.OnesCount64(touched) <= sink.Nearest+2 {
		settle(touched)
		return
	}
	hit := &sink.Hits[:1][0]
	sink.Narrow(hit)
	wanted := hit.Maybe
	for unwanted := touched &^ wanted; unwanted != 0; unwanted &= unwanted - 1 {
		sums[bits.TrailingZeros64(unwanted)] = F(math.Inf(1))
	}
	outer := ball.Outer
	ball.Outer = kernel.Nth(sums[:], sink.Nearest-1)
	closest := touch() & wanted
	ball.Outer = outer
	settle(closest)
	settle(touch() & wanted &^ closest)
}
