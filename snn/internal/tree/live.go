package tree

import (
	"math/bits"
	"sort"
)

// Live says which points are not removed. It is never changed: removing copies a path of the tree,
// so that it takes little time and readers need no lock.
type Live struct {
	Shape
	root *removals
}

// removals describes a node that has removed points.
type removals struct {
	level, count int
	// empty marks the children that have no live point.
	empty    uint16
	children [FanOut]*removals
	// masks marks the removed points of each block, if the node is a frame.
	masks *[FanOut]uint64
}

// Removed is the number of removed points.
func (l *Live) Removed() int {
	if l.root == nil {
		return 0
	}
	return l.root.count
}

// Len is the number of live points.
func (l *Live) Len() int { return l.Points - l.Removed() }

// find returns the removals of a frame or a higher node, or nil.
func (l *Live) find(n Node) *removals {
	r := l.root
	for r != nil && r.level > n.Level {
		r = r.children[uint(n.Index)>>(levelBits*(r.level-1-n.Level)&63)%FanOut]
	}
	return r
}

// Removals marks the removed points of each block of a frame. It is nil if there are none.
func (l *Live) Removals(frame int) *[FanOut]uint64 {
	if l.root != nil {
		if r := l.find(Node{1, frame}); r != nil {
			return r.masks
		}
	}
	return nil
}

// Mask marks the points of a block that exist and are live.
func (l *Live) Mask(block int) uint64 {
	if removed := l.Removals(block / FanOut); removed != nil {
		return l.Existing(block) &^ removed[block%FanOut]
	}
	return l.Existing(block)
}

// Has reports whether the point at a position is live.
func (l *Live) Has(position int) bool { return l.Mask(position/BlockSize)>>(position%BlockSize)&1 != 0 }

// Empty marks the children of n whose points are all removed.
func (l *Live) Empty(n Node) uint16 {
	if r := l.find(n); r != nil {
		return r.empty
	}
	return 0
}

// Count is the number of live points under a node.
func (l *Live) Count(n Node) int {
	if n.Level == 0 {
		return bits.OnesCount64(l.Mask(n.Index))
	}
	from, to := l.Span(n)
	if r := l.find(n); r != nil {
		from += r.count
	}
	return to - from
}

// Without returns l less the live points at the given positions, which are distinct and sorted.
func (l Live) Without(positions []int) Live {
	l.root = l.without(l.root, l.Root(), positions)
	return l
}

func (l *Live) without(old *removals, n Node, positions []int) *removals {
	r := &removals{level: n.Level}
	if old != nil {
		*r = *old
	}
	if n.Level == 1 {
		if r.masks = new([FanOut]uint64); old != nil {
			*r.masks = *old.masks
		}
	}
	for r.count += len(positions); len(positions) > 0; {
		child := Over(positions[0]/BlockSize, n.Level-1)
		from, to := l.Span(child)
		i, under := child.Index%FanOut, sort.SearchInts(positions, to)
		var empty bool
		if n.Level == 1 {
			for _, position := range positions[:under] {
				r.masks[i] |= 1 << (position % BlockSize)
			}
			empty = r.masks[i] == EveryPoint>>(BlockSize-(to-from))
		} else {
			r.children[i] = l.without(r.children[i], child, positions[:under])
			empty = r.children[i].count == to-from
		}
		if positions = positions[under:]; empty {
			r.empty |= 1 << i
		}
	}
	return r
}
