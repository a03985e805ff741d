package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// A nibble is a code from 0 to 15. It stands for NibbleZero less.
const NibbleZero = 8

// HasNibbles reports whether [ScanNibbles] is fast enough to gain from reading half of what [Scan] does.
func HasNibbles() bool { return inUse.dots && active != neon }

// NibbleAxes are, for each axis, the value that NibbleZero stands for, the step between nibbles, and about its inverse.
type NibbleAxes struct{ Center, Step, Inverse []float32 }

// RoundToNibbles sets dst to the nibbles nearest x, a byte for each. It returns the squared lengths, in float32, of
// x − Center and of what rounding and clamping changed. len(x) must be a multiple of 16.
func RoundToNibbles(dst []byte, x []float32, axes *NibbleAxes) (squares, lost float32) {
	need(x, (len(x)+15)&^15)
	need(dst, len(x))
	need(axes.Center[:min(len(axes.Center), len(axes.Step), len(axes.Inverse))], len(x))
	return roundToNibblesKernel(dst, x, axes)
}

func roundToNibblesGo(dst []byte, x []float32, axes *NibbleAxes) (squares, lost float32) {
	for j, v := range x {
		u := v - axes.Center[j]
		code := math.RoundToEven(float64(max(-NibbleZero, min(u*axes.Inverse[j], NibbleZero-1))))
		rest := u - float32(code)*axes.Step[j]
		dst[j], squares, lost = byte(code+NibbleZero), squares+u*u, lost+rest*rest
	}
	return squares, lost
}

// NibbleQuery is a query for [ScanNibbles].
type NibbleQuery struct {
	// A point's sum is Offset plus the dot product of its nibbles and the weights, exact in int32. Its score, in float32,
	// is its start, plus PerSum times its sum, plus PerError times the lowest byte of its start's bits.
	Offset                  int32
	PerSum, PerError, Limit float32
	// Weights has, for each group of eight axes, eight signed bytes that count 2^NibbleShift times, and eight that count once.
	Weights []byte
}

// NibbleShift says how much the coarse byte of a weight counts.
const NibbleShift = 7

// ScanNibbles marks, in the given blocks of a frame, the points whose score is above the limit.
//
// A block is 64 little-endian float32 starts, then a group for every 16 bytes of the weights. A group holds four bytes
// for each point in turn: the nibbles of four axes in their low halves, and of the next four in their high halves.
func ScanNibbles(masks *[FrameSize]uint64, q *NibbleQuery, frame []byte, blocks uint16) {
	need(q.Weights, 16)
	need(frame, bits.Len16(blocks)*(len(q.Weights)/16+1)*groupBytes)
	scanNibblesKernel(masks, q, frame, blocks)
}

func scanNibblesGo(masks *[FrameSize]uint64, q *NibbleQuery, frame []byte, blocks uint16) {
	groups := len(q.Weights) / 16
	for ; blocks != 0; blocks &= blocks - 1 {
		number := bits.TrailingZeros16(blocks)
		masks[number] = 0
		for i := range BlockSize {
			point, sum := frame[number*(groups+1)*groupBytes+4*i:], q.Offset
			for j := range 8 * groups {
				weights, nibble := q.Weights[j/8*16+j%8:], point[(1+j/8)*groupBytes+j%4]>>(j&4)&15
				sum += int32(nibble) * (int32(int8(weights[0]))<<NibbleShift + int32(int8(weights[8])))
			}
			start := math.Float32frombits(binary.LittleEndian.Uint32(point))
			masks[number] |= Bit(start+q.PerError*float32(point[0])+q.PerSum*float32(sum) > q.Limit) << i
		}
	}
}
