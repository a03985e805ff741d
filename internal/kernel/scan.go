package kernel

import (
	"encoding/binary"
	"math/bits"
)

// ScanLanes is the number of lanes that [Scan] keeps in registers at once.
const ScanLanes = 4

const groupBytes = 4 * BlockSize

// Lane holds one query's limits for [Scan], and its results.
type Lane struct {
	// For each block, Maybe marks the points whose score is above Outer, and Sure those above Inner.
	Maybe, Sure  [FrameSize]uint64
	Outer, Inner int32
	// Shift is how many bits the start values are shifted right, keeping their sign.
	Shift int32
	// Live marks the scanned blocks whose Maybe is not zero.
	Live uint16
}

// Scan is the half-norm-minus-dot test on integer codes, for each lane against the given blocks of
// a frame. A point's score is its shifted start value plus the dot product of its codes and the query's,
// exact in int32. Sure is written only if accept is set, and may be left as it is for a block that is not live.
//
// A block is 64 little-endian int32 start values, then groups groups. A group holds four unsigned
// codes for each point in turn, each at most twice [CodeLimit]. Lane i's query is the 4·groups signed
// bytes at queries[i*stride], within ±CodeLimit.
func Scan(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	if len(lanes) == 0 {
		return
	}
	need(queries, groups)
	needMatrix(queries, len(lanes), 4*groups, stride)
	need(frame, bits.Len16(blocks)*(groups+1)*groupBytes)
	scanKernel(lanes, queries, stride, frame, groups, blocks, accept)
}

func scanGo(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	for l := range lanes {
		lane := &lanes[l]
		lane.Live = 0
		for rest := blocks; rest != 0; rest &= rest - 1 {
			block := bits.TrailingZeros16(rest)
			var maybe, sure uint64
			for i, score := range blockScores(frame[block*(groups+1)*groupBytes:], queries[l*stride:][:4*groups], lane.Shift) {
				maybe |= Bit(score > lane.Outer) << i
				sure |= Bit(score > lane.Inner) << i
			}
			lane.Maybe[block] = maybe
			lane.Live |= uint16(Bit(maybe != 0)) << block
			if accept {
				lane.Sure[block] = sure
			}
		}
	}
}

func blockScores(block, query []byte, shift int32) (scores [BlockSize]int32) {
	for i := range scores {
		scores[i] = int32(binary.LittleEndian.Uint32(block[4*i:])) >> (shift & 31)
	}
	for ; len(query) >= 4; query = query[4:] {
		block = block[groupBytes:]
		group := (*[groupBytes]byte)(block)
		a, b, c, d := int32(int8(query[0])), int32(int8(query[1])), int32(int8(query[2])), int32(int8(query[3]))
		for i := range scores {
			scores[i] += a*int32(group[4*i]) + b*int32(group[4*i+1]) + c*int32(group[4*i+2]) + d*int32(group[4*i+3])
		}
	}
	return scores
}
