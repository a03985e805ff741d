// Package tree describes the tree over a part's points: its shape, its boxes, which of its points
// are live, and which are equal.
//
// The tree is implicit. Points are stored in blocks of 64, a set of points is a block and a bit mask,
// and every node has the next 16 nodes of the level below as its children.
package tree

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
)

// The sizes of the tree. A frame is a node whose children are blocks.
const (
	BlockSize   = kernel.BlockSize
	FanOut      = kernel.FrameSize
	FramePoints = FanOut * BlockSize
	// MaxLevel is enough for 2³¹ points.
	MaxLevel = 7

	// EveryPoint is the mask of a whole block, and EveryChild that of a whole node.
	EveryPoint uint64 = math.MaxUint64
	EveryChild uint16 = math.MaxUint16

	levelBits = 4
)

// Node is a block at level 0, a frame at level 1, and so on up to the root.
type Node struct{ Level, Index int }

// Child returns child i of n.
func (n Node) Child(i int) Node { return Node{n.Level - 1, n.Index*FanOut + i} }

// FirstBlock returns the first block under n.
func (n Node) FirstBlock() int { return n.Index << (levelBits * n.Level) }

// Over returns the node of a level that holds a block.
func Over(block, level int) Node { return Node{level, block >> (levelBits * level)} }

// From marks the children of n that hold the given block or later ones.
func (n Node) From(block int) uint16 {
	return EveryChild << min(max(Over(block, n.Level-1).Index-n.Index*FanOut, 0), FanOut)
}

// After marks the children of n that hold only later blocks than the given one.
func (n Node) After(block int) uint16 {
	return EveryChild << min(max(Over(block, n.Level-1).Index+1-n.Index*FanOut, 0), FanOut)
}

// Shape is the tree over some number of points, at least one.
type Shape struct{ Points int }

// Nodes is the number of nodes at a level.
func (s Shape) Nodes(level int) int { return (s.Points-1)/BlockSize>>(levelBits*level) + 1 }

// Blocks is the number of blocks.
func (s Shape) Blocks() int { return s.Nodes(0) }

// Root returns the top node, which is at least a frame.
func (s Shape) Root() Node {
	return Node{Level: max(1, CeilDiv(bits.Len(uint(s.Blocks()-1)), levelBits))}
}

// Children marks the children that n has.
func (s Shape) Children(n Node) uint16 {
	last := uint(s.Points-1)/BlockSize>>(levelBits*(n.Level-1)&63) - uint(n.Index)*FanOut
	return uint16(2<<min(last, FanOut-1) - 1)
}

// Existing marks the points that a block has.
func (s Shape) Existing(block int) uint64 {
	return EveryPoint >> (max(BlockSize-(s.Points-block*BlockSize), 0) & 63)
}

// Span returns the positions of the points under n.
func (s Shape) Span(n Node) (from, to int) {
	from = n.FirstBlock() * BlockSize
	return from, from + int(min(int64(s.Points-from), BlockSize<<(levelBits*n.Level)))
}

// CeilDiv returns n/size, rounded up.
func CeilDiv(n, size int) int { return int((uint(n) + uint(size) - 1) / uint(size)) }

// RoundUp returns the least multiple of size that is at least n.
func RoundUp(n, size int) int { return CeilDiv(n, size) * size }
