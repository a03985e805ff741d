package asm

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
)

// The engine uses nothing in this file. It is here for programs that were written against it.

// The sizes of the kernels' data.
//
// Deprecated: of no use outside the engine.
const (
	BlockSize = 64 // points in a block, one bit of a uint64 each
	FrameSize = 16 // blocks in a frame, and boxes in a node
	BallDims  = 16 // the most coordinates of a Ball
	Tile      = 4  // lanes that a scan takes at once
)

// Term says how a pair of coordinates counts towards a sum.
type Term uint8

// The first three terms give the Euclidean norm squared, the Manhattan norm and the Chebyshev norm.
const (
	Squares   Term = iota // Σ (x−q)²
	Absolutes             // Σ |x−q|
	Largest               // max |x−q|
	Products              // Σ x·q
)

// Sums sets out[i] to the sum of the terms of q and row i, for each bit i of mask. Rows have len(q)
// elements. The result is the same bits on every processor.
//
// Deprecated: of no use outside the engine.
func Sums[T Float](out *[BlockSize]float64, t Term, q, rows []T, mask uint64) {
	kernel.Sums(out, kernel.Term(t), q, rows, mask)
}

// CodeSums is [Sums] in float32 for quantized rows: row i is steps[i] times its len(q) signed bytes.
// len(q) must be a multiple of 16, and t a norm.
//
// Deprecated: of no use outside the engine.
func CodeSums(out *[BlockSize]float32, t Term, q []float32, codes []byte, steps []float32, mask uint64) {
	kernel.CodeSums(out, kernel.Term(t), q, codes, steps, mask)
}

// Prefetch asks the processor to start loading row i, of width elements, for each bit i of mask.
//
// Deprecated: of no use outside the engine.
func Prefetch[E Float | byte | int64](rows []E, width int, mask uint64) {
	kernel.Prefetch(rows, width, mask)
}

// Compress writes ids[i] to dst for each bit i of mask, in order, and returns how many it wrote.
//
// Deprecated: of no use outside the engine.
func Compress(dst []int, ids []int64, mask uint64) int {
	return kernel.Compress(dst, ids, []kernel.Match{{Mask: mask}})
}

// Center sets dst[j] to y[j] = (x[j]/2 − halfCenter[j])·scale, and returns Σ y² and max |y|.
//
// Deprecated: of no use outside the engine.
func Center[U, T Float](dst []U, x []T, halfCenter []float64, scale float64) (squares, largest float64) {
	return kernel.Center(dst, x, halfCenter, scale)
}

// Divide sets dst[j] to x[j]/divisor, correctly rounded.
//
// Deprecated: of no use outside the engine.
func Divide[T Float](dst []float64, x []T, divisor float64) { kernel.Divide(dst, x, divisor) }

// Stretch widens the box from lo to hi until it holds count rows that start stride apart.
// len(lo) must be a multiple of 8.
//
// Deprecated: of no use outside the engine.
func Stretch(lo, hi, rows []float32, stride, count int) { kernel.Stretch(lo, hi, rows, stride, count) }

// MatMul sets the row-major m×n matrix c to a·b. It returns false, having done nothing, when no
// vector kernel is in use, a size is zero, or n is not a multiple of 32.
//
// Deprecated: use cblas.Gemm, which takes every shape.
func MatMul(c, a, b []float32, m, n, k, ldc, lda, ldb int) bool {
	return kernel.MatMul(c, a, b, m, n, k, ldc, lda, ldb)
}

// CodeLimit is the largest magnitude of a code that [Scan] takes.
//
// Deprecated: of no use outside the engine.
func CodeLimit() int32 { return kernel.CodeLimit() }

// Quantize rounds (x − center)·scale, clamped to ±limit, to codes c. It stores the bytes c + bias in
// dst, and returns the squared lengths of what rounding and clamping changed, and Σ c·(c + fold).
// len(x) must be a multiple of 16, and limit at most 127.
//
// Deprecated: of no use outside the engine.
func Quantize(dst []byte, x, center []float32, scale float32, limit, bias, fold int32) (rounded, clipped float32, sum int32) {
	return kernel.Quantize(dst, x, center, scale, limit, bias, fold)
}

// Ball is a query in a few float32 coordinates, tested by direct differences.
//
// Deprecated: of no use outside the engine.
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
//
// Deprecated: of no use outside the engine.
type Hit struct {
	Block, Query int32
	// Maybe marks the points not known to be outside, and Sure those of them known to be inside.
	Maybe, Sure uint64
}

// Boxes tests the 16 boxes of a node, and reports which of them the ball may touch and which lie
// wholly inside it. For each axis in turn, node holds 16 midpoints and then 16 half-widths.
// A half-width of −Inf marks a box that is not there.
func (b *Ball) Boxes(node []float32) (touched, inside uint16) {
	for i := range FrameSize {
		var near, far float32
		for axis := range b.Dims {
			gap, half := b.gap(axis, node[axis*2*FrameSize+i]), node[(axis*2+1)*FrameSize+i]
			near, far = b.add(near, max(gap-half, 0)), b.add(far, gap+half)
		}
		touched |= uint16(kernel.Bit(near <= b.Outer)) << i
		inside |= uint16(kernel.Bit(far <= b.Inner)) << i
	}
	return touched, inside & touched
}

func (b *Ball) gap(axis int, x float32) float32 {
	gap := float32(math.Abs(float64(b.Center[axis] - x)))
	if b.Wraps || b.Norm != Squares {
		return min(gap, b.Period[axis]-gap)
	}
	return gap
}

func (b *Ball) add(sum, gap float32) float32 {
	return [...]float32{Squares: sum + gap*gap, Absolutes: sum + gap, Largest: max(sum, gap)}[min(b.Norm, Largest)]
}

// Points tests the given blocks of a frame, and appends a hit for each that has a point not outside.
// For each axis in turn, a block holds 64 coordinates. Hits number the blocks from first.
func (b *Ball) Points(hits []Hit, frame []float32, blocks uint16, first, query int32) []Hit {
	ball := kernel.Ball[float32]{
		Dims: int32(b.Dims), Norm: kernel.Term(b.Norm), Wraps: b.Wraps || b.Norm != Squares,
		Outer: b.Outer, Inner: b.Inner, Center: b.Center, Period: b.Period,
	}
	for ; blocks != 0; blocks &= blocks - 1 {
		block, room := bits.TrailingZeros16(blocks), make([]kernel.Hit, 0, FrameSize)
		for _, hit := range kernel.Points(room, nil, &ball, frame[block*b.Dims*BlockSize:], BlockSize, 1, first+int32(block), query) {
			hits = append(hits, Hit(hit))
		}
	}
	return hits
}

// Lane holds one query's limits for [Scan], and its results.
//
// Deprecated: of no use outside the engine.
type Lane struct {
	// For each block, Maybe marks the points whose score is above Outer, and Sure those above Inner.
	Maybe, Sure  [FrameSize]uint64
	Outer, Inner int32
	// Live marks the scanned blocks whose Maybe is not zero.
	Live uint16
}

// Scan tests each lane against the given blocks of a frame. A point's score is its start value plus
// the dot product of its codes and the query's. Sure is written only if accept is set.
//
// A block is 64 little-endian int32 start values, then groups groups. A group holds four signed
// codes for each point in turn. Lane i's query is the 4·groups unsigned bytes at queries[i*stride].
//
// Deprecated: of no use outside the engine.
func Scan(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	const groupBytes = 4 * BlockSize
	for l := range lanes {
		lane := &lanes[l]
		lane.Live = 0
		for rest := blocks; rest != 0; rest &= rest - 1 {
			block := bits.TrailingZeros16(rest)
			var maybe, sure uint64
			for i := range BlockSize {
				point := frame[block*(groups+1)*groupBytes+4*i:]
				score := int32(binary.LittleEndian.Uint32(point))
				for j := range 4 * groups {
					score += int32(queries[l*stride+j]) * int32(int8(point[(1+j/4)*groupBytes+j%4]))
				}
				maybe, sure = maybe|kernel.Bit(score > lane.Outer)<<i, sure|kernel.Bit(score > lane.Inner)<<i
			}
			lane.Maybe[block] = maybe
			lane.Live |= uint16(kernel.Bit(maybe != 0)) << block
			if accept {
				lane.Sure[block] = sure
			}
		}
	}
}
