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
	// Root is nil if the tree is empty.
	Root *Contents
	// Count is the number of values in the tree.
	Count int
}

// Contents is what a tree holds. It is exported so that encoding/gob and encoding/json see it.
type Contents struct {
	store  *store    // nil if the values' coordinates are unknown
	bounds *Bounding // of the store's values, if asked for

	once  sync.Once
	nodes *gonum.Tree // nil until something needs it
}

// New returns a tree of the values in p. If bounding is true and p is a
// [Bounder], the tree keeps bounding boxes.
func New(p Interface, bounding bool) *Tree {
	count := p.Len()
	if count == 0 {
		return new(Tree)
	}
	c := &Contents{store: storeOf(count, p.Index)}
	bounder, bounded := p.(Bounder)
	if bounded = bounded && bounding; bounded && c.store != nil {
		c.bounds = bounder.Bounds()
	}
	// Only the list itself can bound values that are not Extenders.
	if c.store == nil || bounded && !areExtenders(c.store.values...) {
		c.nodes = gonum.New(p, bounding)
	}
	return &Tree{Root: c, Count: count}
}

// storeOf returns nil if a store cannot hold the values, of which there is at least one.
func storeOf(count int, value func(int) Comparable) *store {
	s := newStore(value(0), count)
	for i := 0; i < count && s != nil; i++ {
		if !s.add(value(i)) {
			return nil
		}
	}
	if s == nil || !s.trySample() {
		return nil
	}
	return s
}

func areExtenders(values ...Comparable) bool {
	for _, value := range values {
		if _, ok := value.(Extender); !ok {
			return false
		}
	}
	return true
}

// gonumTree returns gonum's tree of the same values, which it builds on first use.
func (c *Contents) gonumTree() *gonum.Tree {
	if c == nil {
		return new(gonum.Tree)
	}
	c.once.Do(func() {
		if c.nodes == nil && c.store == nil {
			c.nodes = new(gonum.Tree)
		} else if c.nodes == nil {
			c.nodes = newNodes(c.store.values, c.bounds != nil)
		}
	})
	return c.nodes
}

func (c *Contents) newSearch(q Comparable) *search {
	if c == nil {
		return nil
	}
	return c.store.newSearch(q)
}

// Insert adds c to the tree. bounding matters for an empty tree only, where it
// says whether to keep bounding boxes. Unlike gonum's, searches stay quick
// whatever the order of insertion.
func (t *Tree) Insert(c Comparable, bounding bool) {
	extender, extends := c.(Extender)
	if t.Count++; t.Root == nil {
		t.Root = &Contents{store: storeOf(1, func(int) Comparable { return c })}
		if t.Root.store == nil {
			t.Root.gonumTree().Insert(c, bounding)
		} else if bounding && extends {
			t.Root.bounds = extender.Extend(nil)
		}
		return
	}
	root := t.Root
	if s := root.store; s != nil && (s.untrue.Load() || !s.add(c)) {
		root.gonumTree()
		root.store = nil
	}
	if root.nodes != nil || root.store == nil {
		root.gonumTree().Insert(c, bounding)
	}
	if s := root.store; s != nil {
		if root.bounds != nil && extends {
			root.bounds = extender.Extend(root.bounds)
		} else {
			root.bounds = nil
		}
		const alwaysTried, thenEvery = 128, 16
		if last := len(s.values) - 1; s.slack > 0 && (last < alwaysTried || last%thenEvery == 0) && !s.tryPair(last, last/2) {
			s.untrue.Store(true)
		}
	}
}

// Len returns the number of values in the tree.
func (t *Tree) Len() int { return t.Count }

// Contains reports whether c is inside the tree's bounding box.
// It is true if the tree keeps no boxes.
func (t *Tree) Contains(c Comparable) bool {
	if t.Root != nil && t.Root.store != nil {
		return t.Root.bounds.Contains(c)
	}
	nodes := t.Root.gonumTree()
	return nodes.Root == nil || nodes.Contains(c)
}

// Nearest returns the value nearest to q and its squared distance,
// or nil and +Inf if the tree is empty.
func (t *Tree) Nearest(q Comparable) (Comparable, float64) {
	if s := t.Root.newSearch(q); s != nil {
		defer s.release()
		if s.find(1, math.Inf(1)) && len(s.hits) > 0 {
			return s.values[s.hits[0].ID], s.hits[0].Distance
		}
	}
	return t.Root.gonumTree().Nearest(q)
}

// NearestSet offers k the values near q, out to the squared distance that
// k.Max reports. It leaves k's contents nearest first, without the sentinel
// that has a nil Comparable. An empty tree leaves k as it is.
func (t *Tree) NearestSet(k Keeper, q Comparable) {
	if s := t.Root.newSearch(q); s != nil {
		defer s.release()
		if s.fill(k) {
			return
		}
	}
	t.Root.gonumTree().NearestSet(k, q)
}

// Do calls fn on every value until fn returns true, and reports whether it did.
func (t *Tree) Do(fn Operation) bool { return t.Root.gonumTree().Do(fn) }

// DoBounded is [Tree.Do] for the values inside b, or for all if b is nil.
// As in gonum, a value that lies exactly on a face of b may be left out.
func (t *Tree) DoBounded(b *Bounding, fn Operation) bool { return t.Root.gonumTree().DoBounded(b, fn) }
