package kernel

import (
	"encoding/binary"
	"math/bits"
)

// A word of a group has two points' four codes. Its even bytes, as four 16-bit numbers, times a query's third code plus
// 2¹⁶ times its first, have two terms of each point's sum in the second and the fourth number. So do its odd bytes. One
// multiplication thus makes four products, and with a CodeLimit of 63 the sum of both fits 16 bits with their sign.
const (
	evenBytes = 0x00ff00ff00ff00ff
	// signs makes the four numbers positive, so that none borrows from the next.
	signs = 0x8000800080008000
)

// factors are a query's codes of one group, for the even and the odd bytes.
type factors struct{ even, odd uint64 }

func factorsOf(query []byte) factors {
	return factors{uint64(int8(query[2])) + uint64(int8(query[0]))<<16, uint64(int8(query[3])) + uint64(int8(query[1]))<<16}
}

// times returns the two points' sums, each plus 2¹⁵, in the halves of a word.
func (f *factors) times(even, odd uint64) uint64 {
	return (even*f.even + odd*f.odd + signs) >> 16 & (0xffff<<32 | 0xffff)
}

// pairSums has the sum of an even point plus 2³² times that of the next.
type pairSums [BlockSize / 2]uint64

// scanGo takes up to [ScanLanes] queries through a block together, so that they share the unpacking.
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
				lanes[l+i].judge(&sums[i], int32(groups)<<15, (*[groupBytes]byte)(block), number, accept)
			}
			l += count
		}
	}
}

func unpack(groups []byte, at int) (even, odd uint64) {
	word := binary.LittleEndian.Uint64(groups[at:])
	return word & evenBytes, word >> 8 & evenBytes
}

func addLane(sums *pairSums, groups, query []byte) {
	for ; len(groups) >= 2*groupBytes; groups, query = groups[2*groupBytes:], query[8:] {
		two, p, q := (*[2 * groupBytes]byte)(groups), factorsOf(query), factorsOf(query[4:])
		for i := range sums {
			sums[i] += p.times(unpack(two[:], 8*i)) + q.times(unpack(two[:], groupBytes+8*i))
		}
	}
	if len(groups) > 0 {
		group, q := (*[groupBytes]byte)(groups), factorsOf(query)
		for i := range sums {
			sums[i] += q.times(unpack(group[:], 8*i))
		}
	}
}

func addFourLanes(sums *[ScanLanes]pairSums, groups, queries []byte, stride int) {
	var f [ScanLanes][2]factors
	for ; len(groups) >= 2*groupBytes; groups, queries = groups[2*groupBytes:], queries[8:] {
		two := (*[2 * groupBytes]byte)(groups)
		for l := range f {
			query := queries[l*stride:][:8]
			f[l][0], f[l][1] = factorsOf(query), factorsOf(query[4:])
		}
		for i := range sums[0] {
			a, b := unpack(two[:], 8*i)
			c, d := unpack(two[:], groupBytes+8*i)
			sums[0][i] += f[0][0].times(a, b) + f[0][1].times(c, d)
			sums[1][i] += f[1][0].times(a, b) + f[1][1].times(c, d)
			sums[2][i] += f[2][0].times(a, b) + f[2][1].times(c, d)
			sums[3][i] += f[3][0].times(a, b) + f[3][1].times(c, d)
		}
	}
	for l := 0; l < ScanLanes && len(groups) > 0; l++ {
		addLane(&sums[l], groups, queries[l*stride:])
	}
}

// judge is given sums that are too large by excess.
func (lane *Lane) judge(sums *pairSums, excess int32, starts *[groupBytes]byte, block int, accept bool) {
	var maybe, sure uint64
	shift, least := lane.Shift&31, min(lane.Outer, lane.Inner)
	for i, both := range sums {
		start := binary.LittleEndian.Uint64(starts[8*i:])
		even, odd := int32(start)>>shift+int32(both)-excess, int32(start>>32)>>shift+int32(both>>32)-excess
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
