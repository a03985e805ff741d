package kernel

import "math/bits"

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
