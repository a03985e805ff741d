package tree

import (
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/invariants"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
)

// Boxes bounds every node on a few coordinates, laid out for kernel.Boxes.
type Boxes[S kernel.Float] struct {
	Shape
	Dims int
	// bounds has, for each level from the frames' up, the boxes of each node's children.
	bounds [MaxLevel + 1][]S
}

// NewBoxes returns boxes for the caller to Set for each block, and then to Enclose.
func NewBoxes[S kernel.Float](arena *pages.Arena, shape Shape, dims int) *Boxes[S] {
	b := &Boxes[S]{Shape: shape, Dims: dims}
	for level := 1; level <= shape.Root().Level; level++ {
		b.bounds[level] = pages.Make[S](arena, shape.Nodes(level)*2*FanOut*dims)
	}
	return b
}

// Under returns the boxes of n's children. Those of the children that it lacks mean nothing.
func (b *Boxes[S]) Under(n Node) []S { return b.bounds[n.Level][n.Index*2*FanOut*b.Dims:] }

func (b *Boxes[S]) slots(n Node, axis int) []S {
	return b.Under(Node{n.Level + 1, n.Index / FanOut})[axis*2*FanOut+n.Index%FanOut:]
}

// Set stores the bounds along an axis of a node other than the root.
func (b *Boxes[S]) Set(n Node, axis int, lo, hi S) {
	slots := b.slots(n, axis)
	slots[0], slots[FanOut] = lo, hi
}

// Get returns what Set stored.
func (b *Boxes[S]) Get(n Node, axis int) (lo, hi S) {
	slots := b.slots(n, axis)
	return slots[0], slots[FanOut]
}

// Around returns the bounds along an axis of all n's children.
func (b *Boxes[S]) Around(n Node, axis int) (lo, hi S) {
	slots, count := b.Under(n)[axis*2*FanOut:], bits.Len16(b.Children(n))
	return slices.Min(slots[:count]), slices.Max(slots[FanOut:][:count])
}

// Enclose sets the boxes of the higher nodes from those of the blocks.
func (b *Boxes[S]) Enclose() {
	for level := 1; level < b.Root().Level; level++ {
		for index := range b.Nodes(level) {
			for axis := range b.Dims {
				lo, hi := b.Around(Node{level, index}, axis)
				b.Set(Node{level, index}, axis, lo, hi)
			}
		}
	}
}

// Check is a self-check that every box above a position holds a coordinate, to within slack.
func (b *Boxes[S]) Check(position, axis int, x, slack S) {
	for level := range b.Root().Level {
		lo, hi := b.Get(Over(position/BlockSize, level), axis)
		invariants.Require(lo-slack <= x && x <= hi+slack, "a point is inside its nodes' boxes")
	}
}
