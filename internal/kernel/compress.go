package kernel

import "math/bits"

// Match is a set of points within one block. Part and Query are for the caller.
type Match struct {
	Mask        uint64
	Block       int32
	Part, Query uint16
}

// Compress writes to dst the ids of the points of matches, in order, and returns how many it wrote.
func Compress(dst []int, ids []int64, matches []Match) int {
	count, end := 0, uint64(0)
	for _, m := range matches {
		count, end = count+bits.OnesCount64(m.Mask), max(end, uint64(uint32(m.Block))*BlockSize+uint64(bits.Len64(m.Mask)))
	}
	if count > len(dst) || end > uint64(len(ids)) {
		panic("kernel: slice too short")
	}
	compressKernel(dst[:count], ids, matches)
	return count
}

func compressGo(dst []int, ids []int64, matches []Match) {
	at := 0
	for _, m := range matches {
		for mask := m.Mask; mask != 0; at, mask = at+1, mask&(mask-1) {
			dst[at] = int(ids[int(m.Block)*BlockSize+bits.TrailingZeros64(mask)])
		}
	}
}

// Widen copies ids to the start of dst.
func Widen(dst []int, ids []int32) {
	dst = dst[:len(ids)]
	for i := widenKernel(dst, ids); i < len(ids); i++ {
		dst[i] = int(ids[i])
	}
}

// Pair is the layout of two ids and a distance.
type Pair interface {
	~struct {
		I, J     int
		Distance float64
	}
}

// Pairs sets the start of dst to the pairs of an id with each of others: the lower id first, and no distance.
// All ids are from 0 to 2³¹ − 1.
func Pairs[P Pair](dst []P, id int, others []int32) {
	dst = dst[:len(others)]
	for i := pairsKernel(dst, id, others); i < len(others); i++ {
		dst[i] = P{I: min(id, int(others[i])), J: max(id, int(others[i]))}
	}
}
