package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
)

// Blocks is a k-d tree whose leaves are numbered from 0.
type Blocks struct {
	Keys
	// Splits starts with the root. It is empty if there is one block.
	Splits []Split
	Boxes  []Box
}

// A Split sends a point to its second child if its key and then its id are at least these. Going by the id
// too divides even the copies of one point evenly.
type Split struct {
	Axis int
	At   float64
	ID   int64
	// Children are splits, or ^block.
	Children [2]int
}

// A Box holds the keys of a block, faces included. A side that faces no other block is infinite.
type Box struct{ Low, High [MaxAxes]float64 }

// Sample is the projected keys of some points, width numbers each, and their ids.
type Sample struct {
	Width int
	Keys  []float64
	IDs   []int64
}

func (s *Sample) key(i int32) []float64 { return s.Keys[int(i)*s.Width:][:s.Width] }

// Cut makes count blocks, each with an equal share of the chosen points of a sample, of which there must be
// enough. It changes both.
func Cut(keys Keys, s *Sample, chosen []int32, count int) *Blocks {
	b := &Blocks{Keys: keys}
	for _, i := range chosen {
		if keys.wrap(s.key(i)); keys.Axes == nil {
			clear(s.key(i))
		}
	}
	var all Box
	for j := range MaxAxes {
		all.Low[j], all.High[j] = math.Inf(-1), math.Inf(1)
	}
	b.cut(s, chosen, count, all)
	return b
}

func (b *Blocks) cut(s *Sample, chosen []int32, count int, box Box) (node int) {
	if count == 1 {
		b.Boxes = append(b.Boxes, box)
		return ^(len(b.Boxes) - 1)
	}
	axis := b.widest(s, chosen)
	slices.SortFunc(chosen, func(p, q int32) int {
		if x, y := s.Keys[int(p)*s.Width+axis], s.Keys[int(q)*s.Width+axis]; x != y {
			return cmp.Compare(x, y)
		}
		return cmp.Compare(s.IDs[p], s.IDs[q])
	})
	middle := int(int64(len(chosen)) * int64(count/2) / int64(count))
	split := Split{Axis: axis, At: s.key(chosen[middle])[axis], ID: s.IDs[chosen[middle]]}
	if period := b.Period[axis]; period > 0 {
		box.Low[axis], box.High[axis] = max(box.Low[axis], 0), min(box.High[axis], period)
	}
	below, above := box, box
	below.High[axis], above.Low[axis] = split.At, split.At
	node, b.Splits = len(b.Splits), append(b.Splits, split)
	split.Children = [2]int{b.cut(s, chosen[:middle], count/2, below), b.cut(s, chosen[middle:], count-count/2, above)}
	b.Splits[node] = split
	return node
}

func (b *Blocks) widest(s *Sample, chosen []int32) (axis int) {
	var widest float64
	for j := range b.Width() {
		low, high := math.Inf(1), math.Inf(-1)
		for _, i := range chosen {
			low, high = min(low, s.key(i)[j]), max(high, s.key(i)[j])
		}
		if high-low > widest {
			axis, widest = j, high-low
		}
	}
	return axis
}

// Locate returns the block of a point, and whether it is on the rim: only then can it have neighbors in other blocks.
func (b *Blocks) Locate(key []float64, id int64) (block int, rim bool) {
	if len(b.Splits) == 0 {
		return 0, false
	}
	node := 0
	for node >= 0 {
		split := &b.Splits[node]
		x := key[split.Axis] // branches on it would be guessed wrong half of the time
		node = split.Children[(kernel.Bit(x > split.At)|kernel.Bit(x == split.At)&kernel.Bit(id >= split.ID))&1]
	}
	box, near := &b.Boxes[^node], uint64(0)
	for j, x := range key {
		near |= kernel.Bit(x-box.Low[j] <= b.Reach[j]) | kernel.Bit(box.High[j]-x <= b.Reach[j])
	}
	return ^node, near != 0
}

// Near reports whether a point may have neighbors in a block.
func (b *Blocks) Near(key []float64, block int) bool { return b.meets(key, key, &b.Boxes[block]) }

func (b *Blocks) meets(low, high []float64, box *Box) bool {
	var apart uint64
	for j := range low {
		reach := b.Reach[j]
		direct := kernel.Bit(box.Low[j]-high[j] > reach) | kernel.Bit(low[j]-box.High[j] > reach)
		if period := b.Period[j]; period > 0 {
			direct &= kernel.Bit(low[j]+(period-box.High[j]) > reach) & kernel.Bit(box.Low[j]+(period-high[j]) > reach)
		}
		apart |= direct
	}
	return apart == 0
}

// Around returns the other blocks in which the points of one may have neighbors.
func (b *Blocks) Around(block int) (others []int) {
	own := &b.Boxes[block]
	for other := range b.Boxes {
		if other != block && b.meets(own.Low[:b.Width()], own.High[:b.Width()], &b.Boxes[other]) {
			others = append(others, other)
		}
	}
	return others
}

// Leads reports whether the work between two blocks falls to the first. Each gets about half of its own.
func Leads(block, other int) bool { return block < other == ((block+other)%2 == 0) }
