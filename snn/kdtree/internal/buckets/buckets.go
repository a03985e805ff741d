// Package buckets is a k-d tree with buckets of points at its leaves. In a few dimensions it takes one
// point or one query at a time with less ado than an snn.Index, whose gain is in sharing work among many.
package buckets

import (
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
)

const leafSize = 24

// Tree holds finite points, whose ids count up from 0.
type Tree struct {
	dim   int
	nodes []node
	// boxes has each node's least and then greatest coordinates.
	boxes  []float64
	leaves []leaf
}

type node struct {
	// Points up to split on the axis are under node child, and the others under the next.
	// If axis is negative, child is a leaf.
	split       float64
	axis, child int32
	// count is the number of points under the node, and built what that was when it was made.
	count, built int32
}

type leaf struct {
	ids  []int32
	rows []float64
	// copies says that the points are all equal. Their ids then rise, and they may be many.
	copies bool
}

// New returns a tree of one or more rows, which it takes over.
func New(rows []float64, dim int) *Tree {
	all := leaf{ids: make([]int32, len(rows)/dim), rows: rows}
	for i := range all.ids {
		all.ids[i] = int32(i)
	}
	t := &Tree{dim: dim}
	t.plant(all)
	return t
}

func (t *Tree) plant(all leaf) {
	room := 1 + len(all.ids)/leafSize*3
	t.nodes, t.boxes, t.leaves = make([]node, 1, room), make([]float64, 2*t.dim, 2*t.dim*room), make([]leaf, 0, room/2+1)
	t.build(0, all)
}

func (t *Tree) box(n int32) (lo, hi []float64) {
	box := t.boxes[int(n)*2*t.dim:][:2*t.dim]
	return box[:t.dim], box[t.dim:]
}

func extend(lo, hi, row []float64) {
	for j, x := range row {
		lo[j], hi[j] = min(lo[j], x), max(hi[j], x)
	}
}

// build makes node n the tree of some points.
func (t *Tree) build(n int32, points leaf) {
	count, dim := len(points.ids), t.dim
	t.nodes[n] = node{axis: -1, child: int32(len(t.leaves)), count: int32(count), built: int32(max(count, leafSize))}
	const sampleSize = 7
	axis := -1
	if count > leafSize {
		axis = t.widest(n, points.rows, count/sampleSize)
	}
	if axis < 0 {
		axis = t.widest(n, points.rows, 1)
	}
	if points.copies = axis < 0; points.copies || count <= leafSize {
		if points.copies {
			slices.Sort(points.ids)
		}
		t.leaves = append(t.leaves, points)
		return
	}
	var sample [sampleSize]float64
	for i := range sample {
		sample[i] = points.rows[i*(count/sampleSize)*dim+axis]
	}
	slices.Sort(sample[:])
	// Equal values stay together, so the split must be below the greatest.
	split := sample[sampleSize/2]
	if _, hi := t.box(n); split == hi[axis] {
		split = math.Nextafter(split, math.Inf(-1))
	}
	left, child := partition(points, dim, axis, split), int32(len(t.nodes))
	t.nodes, t.boxes = append(t.nodes, node{}, node{}), append(t.boxes, make([]float64, 4*dim)...)
	t.nodes[n].split, t.nodes[n].axis, t.nodes[n].child = split, int32(axis), child
	t.build(child, leaf{ids: points.ids[:left:left], rows: points.rows[: left*dim : left*dim]})
	t.build(child+1, leaf{ids: points.ids[left:], rows: points.rows[left*dim:]})
	lo, hi := t.box(n)
	for corner := range slices.Chunk(t.boxes[int(child)*2*dim:][:4*dim], dim) {
		extend(lo, hi, corner)
	}
}

// widest sets a node's box around every step-th row, and returns its widest axis, or -1 if it is a point.
func (t *Tree) widest(n int32, rows []float64, step int) int {
	lo, hi := t.box(n)
	axis, width := -1, 0.0
	for j := range lo {
		least, most := rows[j], rows[j]
		for at := j; at < len(rows); at += step * t.dim {
			least, most = min(least, rows[at]), max(most, rows[at])
		}
		if lo[j], hi[j] = least, most; most-least > width {
			axis, width = j, most-least
		}
	}
	return axis
}

// partition puts the points up to split first, without a branch on their values, and returns their number.
func partition(points leaf, dim, axis int, split float64) (left int) {
	for i, id := range points.ids {
		row, first := points.rows[i*dim:][:dim], points.rows[left*dim:][:dim]
		goesLeft := row[axis] <= split
		for j, x := range row {
			row[j], first[j] = first[j], x
		}
		points.ids[i], points.ids[left] = points.ids[left], id
		left += int(kernel.Bit(goesLeft))
	}
	return left
}

// Add takes a copy of a point. It builds anew the highest node that has doubled and is a leaf or lopsided, so
// the tree stays shallow whatever the order.
func (t *Tree) Add(row []float64) {
	id, stale, n := t.nodes[0].count, int32(-1), int32(0)
	for {
		at := &t.nodes[n]
		lo, hi := t.box(n)
		extend(lo, hi, row)
		if at.count++; stale < 0 && at.count/2 >= at.built && (at.axis < 0 || min(t.nodes[at.child].count, t.nodes[at.child+1].count) < at.count/5) {
			stale = n
		}
		if at.axis < 0 {
			break
		}
		n = at.child + int32(kernel.Bit(row[at.axis] > at.split))
	}
	l := &t.leaves[t.nodes[n].child]
	if l.copies && !slices.Equal(row, l.rows[:t.dim]) {
		if l.copies = false; stale < 0 && len(l.ids) > leafSize {
			stale = n
		}
	}
	l.ids, l.rows = append(l.ids, id), append(l.rows, row...)
	switch {
	case stale < 0:
	case len(t.nodes) > 2*int(id)+leafSize: // most are left over from such rebuilding
		t.plant(t.gather(leaf{}, 0))
	default:
		count := int(t.nodes[stale].count)
		t.build(stale, t.gather(leaf{ids: make([]int32, 0, count), rows: make([]float64, 0, count*t.dim)}, stale))
	}
}

// gather moves the points under a node to dst.
func (t *Tree) gather(dst leaf, n int32) leaf {
	at := t.nodes[n]
	if at.axis >= 0 {
		return t.gather(t.gather(dst, at.child), at.child+1)
	}
	l := t.leaves[at.child]
	t.leaves[at.child] = leaf{}
	return leaf{ids: append(dst.ids, l.ids...), rows: append(dst.rows, l.rows...)}
}
