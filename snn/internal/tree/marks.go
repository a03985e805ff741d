package tree

import "sync/atomic"

// Marks is a set of blocks that also tells which nodes have any. Any goroutine may add to it.
type Marks struct {
	// children has, by level from the frames' up, a bit for each child of each node.
	children [][]atomic.Uint32
}

// NewMarks returns an empty set.
func NewMarks(shape Shape) *Marks {
	m := &Marks{children: make([][]atomic.Uint32, shape.Root().Level)}
	for level := range m.children {
		m.children[level] = make([]atomic.Uint32, shape.Nodes(level+1))
	}
	return m
}

// Mark adds a block.
func (m *Marks) Mark(block int) {
	for level := range m.children {
		index := Over(block, level).Index
		m.children[level][index/FanOut].Or(1 << (index % FanOut))
	}
}

// Under returns the children of a node that have a marked block.
func (m *Marks) Under(n Node) uint16 { return uint16(m.children[n.Level-1][n.Index].Load()) }

// Has reports whether a block is marked.
func (m *Marks) Has(block int) bool { return m.Under(Over(block, 1))>>(block%FanOut)&1 != 0 }

// IsEmpty reports whether none is.
func (m *Marks) IsEmpty() bool { return m.Under(Node{Level: len(m.children)}) == 0 }
