package asm

import (
	"math"
	"math/bits"
)

// BallDims is the most coordinates that a [Ball] has.
const BallDims = 16

// Ball is a query in a few float32 coordinates, tested by direct differences.
type Ball struct {
	Center [BallDims]float32
	// Period is each axis's period, or +Inf. It is ignored if Norm is Squares and Wraps is false.
	Period [BallDims]float32
	Dims   int
	// A point whose sum of terms is above Outer is outside, and one at or below Inner is inside.
	Outer, Inner float32
	Norm         Term
	Wraps        bool
}

// Hit is a block in which a query may have neighbors.
type Hit struct {
	Block, Query int32
	// Maybe marks the points not known to be outside, and Sure those of them known to be inside.
	Maybe, Sure uint64
}

// Boxes tests the 16 boxes of a node, and reports which of them the ball may touch and which lie
// wholly inside it. For each axis in turn, node holds 16 midpoints and then 16 half-widths.
// A half-width of −Inf marks a box that is not there.
func (b *Ball) Boxes(node []float32) (touched, inside uint16) {
	need(node, len(b.Center[:b.Dims])*2*FrameSize)
	return boxesKernel(b, node)
}

// Points tests the given blocks of a frame, and appends a hit for each that has a point not outside.
// For each axis in turn, a block holds 64 coordinates. Hits number the blocks from first.
// hits must have room for 16 more.
func (b *Ball) Points(hits []Hit, frame []float32, blocks uint16, first, query int32) []Hit {
	need(frame, bits.Len16(blocks)*len(b.Center[:b.Dims])*BlockSize)
	count := pointsKernel(hits[len(hits):len(hits)+FrameSize], b, frame, blocks, first, query)
	return hits[:len(hits)+count]
}

func (b *Ball) wraps() bool { return b.Wraps || b.Norm != Squares }

func (b *Ball) gap(axis int, x float32) float32 {
	gap := math.Float32frombits(math.Float32bits(b.Center[axis]-x) & math.MaxInt32)
	if around := b.Period[axis] - gap; b.wraps() && around < gap {
		return around
	}
	return gap
}

func (b *Ball) add(sum, gap float32) float32 {
	switch b.Norm {
	case Squares:
		return sum + gap*gap
	case Absolutes:
		return sum + gap
	}
	return max(sum, gap)
}

func boxesGo(b *Ball, node []float32) (touched, inside uint16) {
	for i := range FrameSize {
		var near, far float32
		for axis := range b.Dims {
			gap, half := b.gap(axis, node[axis*2*FrameSize+i]), node[(axis*2+1)*FrameSize+i]
			near, far = b.add(near, max(gap-half, 0)), b.add(far, gap+half)
		}
		touched |= uint16(bit(near <= b.Outer)) << i
		inside |= uint16(bit(far <= b.Inner)) << i
	}
	return touched, inside & touched
}

func pointsGo(hits []Hit, b *Ball, frame []float32, blocks uint16, first, query int32) int {
	count := 0
	for ; blocks != 0; blocks &= blocks - 1 {
		block := bits.TrailingZeros16(blocks)
		var sums [BlockSize]float32
		for axis := range b.Dims {
			coordinates := (*[BlockSize]float32)(frame[(block*b.Dims+axis)*BlockSize:])
			if b.wraps() {
				for i, x := range coordinates {
					sums[i] = b.add(sums[i], b.gap(axis, x))
				}
				continue
			}
			center := b.Center[axis]
			for i, x := range coordinates {
				sums[i] += (center - x) * (center - x)
			}
		}
		hit := Hit{Block: first + int32(block), Query: query}
		for i, sum := range &sums {
			hit.Maybe |= bit(sum <= b.Outer) << i
			hit.Sure |= bit(sum <= b.Inner) << i
		}
		hits[count] = hit
		count += int(bit(hit.Maybe != 0))
	}
	return count
}
