package tree

import (
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
)

// Ties is what a search needs to pass quickly over many points at one distance.
type Ties struct {
	// HasCopies says that some block is made of copies of one point.
	HasCopies bool
	lowestIDs [MaxLevel][]int64
	copies    [MaxLevel + 1][]Copies
}

// Copies describes the children of a node.
type Copies struct {
	// Uniform marks those that are made of copies of one point, and Same those of them whose point
	// is that of the child before.
	Uniform, Same uint16
}

// NewTies returns ties for the caller to fill with Examine, level by level from the frames up.
func NewTies(shape Shape) *Ties {
	t := new(Ties)
	for level := range shape.Root().Level {
		t.lowestIDs[level], t.copies[level+1] = make([]int64, shape.Nodes(level)), make([]Copies, shape.Nodes(level+1))
	}
	return t
}

// LowestID returns the lowest id under a node other than the root, removed points included.
func (t *Ties) LowestID(n Node) int64 { return t.lowestIDs[n.Level][n.Index] }

// Copies describes the children of n.
func (t *Ties) Copies(n Node) Copies { return t.copies[n.Level][n.Index] }

// Examine describes the children of n, from a part's rows and ids.
func Examine[T kernel.Float](t *Ties, n Node, rows []T, ids []int64) {
	shape, dim := Shape{len(ids)}, len(rows)/len(ids)
	var found Copies
	for i := range bits.Len16(shape.Children(n)) {
		child := n.Child(i)
		from, to := shape.Span(child)
		var uniform bool
		if all := shape.Children; child.Level > 0 {
			t.lowestIDs[child.Level][child.Index] = slices.Min(t.lowestIDs[child.Level-1][child.Index*FanOut:][:bits.Len16(all(child))])
			uniform = t.Copies(child) == Copies{all(child), all(child) &^ 1}
		} else {
			t.lowestIDs[0][child.Index] = slices.Min(ids[from:to])
			uniform = slices.Equal(rows[from*dim:(to-1)*dim], rows[(from+1)*dim:to*dim])
		}
		if !uniform {
			continue
		}
		if found.Uniform |= 1 << i; found.Uniform<<1>>i&1 != 0 && slices.Equal(rows[(from-1)*dim:from*dim], rows[from*dim:][:dim]) {
			found.Same |= 1 << i
		}
	}
	t.copies[n.Level][n.Index] = found
}

// Finish examines the nodes above the frames, once all those are done.
func Finish[T kernel.Float](t *Ties, rows []T, ids []int64) {
	shape := Shape{len(ids)}
	for level := 2; level <= shape.Root().Level; level++ {
		for index := range shape.Nodes(level) {
			Examine(t, Node{level, index}, rows, ids)
		}
	}
	// A last block of one point is uniform, but is no reason to look for copies.
	for block := 0; block < shape.Points/BlockSize && !t.HasCopies; block++ {
		t.HasCopies = t.copies[1][block/FanOut].Uniform>>(block%FanOut)&1 != 0
	}
}
