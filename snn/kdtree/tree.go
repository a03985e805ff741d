package kdtree

import (
	"math"
	"sync"

	gonum "gonum.org/v1/gonum/spatial/kdtree"
)

// A Tree holds values for nearest-neighbor searches. The zero Tree is empty and
// ready for [Tree.Insert]. As with gonum's, searches may run at the same time
// as each other, but not as an Insert.
type Tree struct {
	// Count is the number of values in the tree.
	Count int

	points *pointSet // nil if the tree is empty, or holds what an index cannot
	bounds *Bounding // of points, if asked for

	once  sync.Once
	nodes *gonum.Tree // nil until something needs it
}

// New returns a tree of the values in p. If bounding is true and p is a
// [Bounder], the tree keeps bounding boxes.
func New(p Interface, bounding bool) *Tree {
	t := &Tree{Count: p.Len()}
	if t.Count == 0 {
		return t
	}
	if t.points = newPointSet(p); t.points == nil {
		t.nodes = gonum.New(p, bounding)
	} else if b, ok := p.(Bounder); ok && bounding {
		t.bounds = b.Bounds()
	}
	return t
}

// gonumTree returns gonum's tree of the same values, which it builds on first use.
func (t *Tree) gonumTree() *gonum.Tree {
	t.once.Do(func() {
		if t.nodes == nil {
			t.nodes = gonum.New(t.points.list(), t.bounds != nil)
		}
	})
	return t.nodes
}

// Insert adds c to the tree. bounding matters for an empty tree only, where it
// says whether to keep bounding boxes. Unlike gonum's, searches stay quick
// whatever the order of insertion.
func (t *Tree) Insert(c Comparable, bounding bool) {
	first := t.points == nil && (t.nodes == nil || t.nodes.Root == nil)
	if p, ok := c.(Point); ok && first {
		t.points = newPointSet(Points{p})
		if t.points != nil && bounding {
			t.bounds = p.Extend(nil)
		}
	} else if t.points != nil && !t.points.add(c) {
		t.gonumTree()
		t.points, t.bounds = nil, nil
	} else if t.bounds != nil {
		t.bounds = p.Extend(t.bounds)
	}
	if t.points == nil || t.nodes != nil {
		t.gonumTree().Insert(c, bounding)
	}
	t.Count++
}

// Len returns the number of values in the tree.
func (t *Tree) Len() int { return t.Count }

// Contains reports whether c is inside the tree's bounding box.
// It is true if the tree keeps no boxes.
func (t *Tree) Contains(c Comparable) bool {
	if t.points != nil {
		return t.bounds.Contains(c)
	}
	nodes := t.gonumTree()
	return nodes.Root == nil || nodes.Contains(c)
}

// Nearest returns the value nearest to q and its squared distance,
// or nil and +Inf if the tree is empty.
func (t *Tree) Nearest(q Comparable) (Comparable, float64) {
	if p, ok := q.(Point); ok && t.points != nil {
		s := t.points.newSearch(p)
		defer s.release()
		if s.nearest(1, math.Inf(1)) == nil {
			return t.points.values[s.hits[0].ID], s.hits[0].Distance
		}
	}
	return t.gonumTree().Nearest(q)
}

// NearestSet offers k the values near q, out to the squared distance that
// k.Max reports. It leaves k's contents nearest first, without the sentinel
// that has a nil Comparable. An empty tree leaves k as it is.
func (t *Tree) NearestSet(k Keeper, q Comparable) {
	if p, ok := q.(Point); ok && t.points != nil {
		s := t.points.newSearch(p)
		defer s.release()
		if s.fill(k) == nil {
			return
		}
	}
	t.gonumTree().NearestSet(k, q)
}

// Do calls fn on every value until fn returns true, and reports whether it did.
func (t *Tree) Do(fn Operation) bool { return t.gonumTree().Do(fn) }

// DoBounded is [Tree.Do] for the values inside b, or for all if b is nil.
// As in gonum, a value that lies exactly on a face of b may be left out.
func (t *Tree) DoBounded(b *Bounding, fn Operation) bool { return t.gonumTree().DoBounded(b, fn) }
