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

// scanGo has two points in the halves of a uint64, so that one multiplication serves both, and takes up to
// [ScanLanes] queries through a block together, so that they share the unpacking.
func scanGo(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	for l := range lanes {
		lanes[l].Live = 0
	}
	for ; blocks != 0; blocks &= blocks - 1 {
		number := bits.TrailingZeros16(blocks)
		block := frame[number*(groups+1)*groupBytes:][:(groups+1)*groupBytes]
		for l := 0; l < len(lanes); {
			var sums [ScanLanes]pairSums
			count := 1
			if len(lanes)-l >= ScanLanes {
				count = ScanLanes
				addFourLanes(&sums, block[groupBytes:], queries[l*stride:], stride)
			} else {
				addLane(&sums[0], block[groupBytes:], queries[l*stride:])
			}
			for i := range count {
				lanes[l+i].judge(&sums[i], (*[groupBytes]byte)(block), number, accept)
			}
			l += count
		}
	}
}

// pairSums has the sum of an even point plus 2³² times that of the next.
type pairSums [BlockSize / 2]uint64

// unpack returns each of two points' four codes.
func unpack(group *[groupBytes]byte, pair int) (a, b, c, d uint64) {
	const lowBytes = 0xff<<32 | 0xff
	codes := binary.LittleEndian.Uint64(group[8*pair:])
	return codes & lowBytes, codes >> 8 & lowBytes, codes >> 16 & lowBytes, codes >> 24 & lowBytes
}

func widened(query []byte) [4]uint64 {
	return [4]uint64{uint64(int8(query[0])), uint64(int8(query[1])), uint64(int8(query[2])), uint64(int8(query[3]))}
}

func addLane(sums *pairSums, groups, query []byte) {
	for ; len(groups) >= groupBytes; groups, query = groups[groupBytes:], query[4:] {
		group, q := (*[groupBytes]byte)(groups), widened(query)
		for i := range sums {
			a, b, c, d := unpack(group, i)
			sums[i] += a*q[0] + b*q[1] + c*q[2] + d*q[3]
		}
	}
}

func addFourLanes(sums *[ScanLanes]pairSums, groups, queries []byte, stride int) {
	for ; len(groups) >= groupBytes; groups, queries = groups[groupBytes:], queries[4:] {
		group := (*[groupBytes]byte)(groups)
		p, q, r, s := widened(queries), widened(queries[stride:]), widened(queries[2*stride:]), widened(queries[3*stride:])
		for i := range sums[0] {
			a, b, c, d := unpack(group, i)
			sums[0][i] += a*p[0] + b*p[1] + c*p[2] + d*p[3]
			sums[1][i] += a*q[0] + b*q[1] + c*q[2] + d*q[3]
			sums[2][i] += a*r[0] + b*r[1] + c*r[2] + d*r[3]
			sums[3][i] += a*s[0] + b*s[1] + c*s[2] + d*s[3]
		}
	}
}

func (lane *Lane) judge(sums *pairSums, starts *[groupBytes]byte, block int, accept bool) {
	var maybe, sure uint64
	shift, least := lane.Shift&31, min(lane.Outer, lane.Inner)
	for i, both := range sums {
		start := binary.LittleEndian.Uint64(starts[8*i:])
		// A negative lower sum has borrowed one from the upper.
		even, odd := int32(start)>>shift+int32(both), int32(start>>32)>>shift+int32((both+1<<31)>>32)
		if max(even, odd) > least {
			maybe |= (Bit(even > lane.Outer) | Bit(odd > lane.Outer)<<1) << (2 * i)
			sure |= (Bit(even > lane.Inner) | Bit(odd > lane.Inner)<<1) << (2 * i)
		}
	}
	lane.Maybe[block], lane.Live = maybe, lane.Live|uint16(Bit(maybe != 0))<<block
	if accept {
		lane.Sure[block] = sure
	}
}
