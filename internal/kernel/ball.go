package kernel

import (
	"math"
	"math/bits"
	"unsafe"
)

// BallDims is the most coordinates that a [Ball] has.
const BallDims = 16

// Ball is a query in a few coordinates, tested by direct differences in F's arithmetic. The points
// may be stored in a narrower type S, but not in a wider one.
type Ball[F Float] struct {
	Dims int32
	Norm Term
	// Wraps says that Period counts.
	Wraps, Extended bool
	// A point whose sum of terms is above Outer is outside, and one at or below Inner is inside.
	Outer, Inner F
	Center       [BallDims]F
	// Period is each axis's period, or +Inf.
	Period [BallDims]F
	// Upper counts if Extended is set. The query is then any point of the box from Center to Upper.
	Upper [BallDims]F
}

// Hit is a block in which a query may have neighbors.
type Hit struct {
	Block, Query int32
	// Maybe marks the points not known to be outside, and Sure those of them known to be inside.
	Maybe, Sure uint64
}

// Boxes tests the 16 boxes of a node, and reports which of them the ball may touch and which lie
// wholly inside it. Unless it is nil, near gets the sums of terms for their nearest points.
// For each axis in turn, node holds 16 lower bounds and then 16 upper ones.
func Boxes[F, S Float](near *[FrameSize]F, b *Ball[F], node []S) (touched, inside uint16) {
	return boxesKernel(near, b, node)
}

// Points tests the given blocks of a frame, and appends a hit for each that has a point not outside.
// Axis j of the frame's point i is columns[j*stride+i]. Hits number the blocks from first, and must
// have room for 16 more. Unless it is nil, sums gets the last block's sums of terms.
// An extended ball is sure of no point, and takes no sums.
func Points[F, S Float](hits []Hit, sums *[BlockSize]F, b *Ball[F], columns []S, stride int, blocks uint16, first, query int32) []Hit {
	return pointsKernel(hits, sums, b, columns, stride, blocks, first, query)
}

// Crossed is Points of one block for each query that a mask marks, in place of the ball's own center.
// Axis j of query i is centers[j][i]. hits must have room for 64 more.
func Crossed[F, S Float](hits []Hit, b *Ball[F], centers *Tile[F], queries uint64, columns []S, stride int, block int32) []Hit {
	return crossedKernel(hits, b, centers, queries, columns, stride, block)
}

// Tile is up to a block of queries, axis by axis.
type Tile[F Float] [BallDims][BlockSize]F

// Columns returns the tile as columns with a stride of [BlockSize].
func (t *Tile[F]) Columns() []F { return unsafe.Slice(&t[0][0], BallDims*BlockSize) }

func crossedGo[F, S Float](hits []Hit, b *Ball[F], centers *Tile[F], queries uint64, columns []S, stride int, block int32) []Hit {
	one := *b
	for one.Extended = false; queries != 0; queries &= queries - 1 {
		query := bits.TrailingZeros64(queries)
		for axis := range b.Dims {
			one.Center[axis] = centers[axis][query]
		}
		var room [FrameSize]Hit
		hits = append(hits, pointsGo(room[:0], nil, &one, columns, stride, 1, block, int32(query))...)
	}
	return hits
}

// Least returns the one of some children whose sum is the least, or within 16 ulps of that.
func Least[F Float](sums *[FrameSize]F, children uint16) int { return leastKernel(sums, children) }

func leastGo[F Float](sums *[FrameSize]F, children uint16) int {
	// A sum's bits order as it does, and its last four make way for the child's number.
	least := uint64(math.MaxUint64)
	for ; children != 0; children &= children - 1 {
		child := uint(bits.TrailingZeros16(children)) % FrameSize
		least = min(least, math.Float64bits(float64(sums[child]))&^(FrameSize-1)|uint64(child))
	}
	return int(least % FrameSize)
}
