package kernel

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// MaxShortlist is the most points that a [Shortlist] keeps for a query.
	MaxShortlist = 33
	// TagBits is how many of the last bits of a key say which point it is for.
	TagBits = 12
)

// Shortlist keeps the nearest points so far of [Lanes] queries.
type Shortlist struct {
	// Keys[i][q] is query q's ith least key: the bits of a sum of terms, the last of them replaced by a tag.
	// Across a period a sum can round below zero. Such keys are out of order, but before all others.
	Keys    [MaxShortlist][Lanes]int32
	Centers [BallDims][Lanes]float32
	Len     int
	scratch [BlockSize + 4][Lanes]int32 //nolint:unused,nolintlint // only the assembly uses it
}

// Reset empties the list, and has it keep size keys for each query.
func (s *Shortlist) Reset(size int) {
	s.Len = size
	for i := range s.Keys[:size] {
		s.Keys[i] = noKeys
	}
}

var noKeys = [Lanes]int32(slices.Repeat([]int32{math.MaxInt32}, Lanes))

// Offer tests the points of a block that mask marks against every query, in the ball's norm and with its
// periods. Point i has the tag tag+i. It does nothing, and returns false, if the ball's own box, which
// must hold the block, is further from every query than its last key. worst is the greatest last key.
func (s *Shortlist) Offer(b *Ball[float32], columns []float32, stride int, mask uint64, tag int32) (worst int32, tested bool) {
	needMatrix(columns, len(b.Center[:b.Dims]), BlockSize, stride)
	_ = s.Keys[s.Len-1]
	return offerKernel(s, b, columns, stride, mask, tag)
}

func offerGo(s *Shortlist, b *Ball[float32], columns []float32, stride int, mask uint64, tag int32) (worst int32, tested bool) {
	last := &s.Keys[s.Len-1]
	for q, key := range last {
		var sum float32
		for axis := range b.Dims {
			sum = b.add(sum, b.leastGap(int(axis), s.Centers[axis][q]))
		}
		tested = tested || int32(math.Float32bits(sum)) < key
	}
	for ; mask != 0 && tested; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		var sums [Lanes]float32
		for axis := range int(b.Dims) {
			for q, center := range &s.Centers[axis] {
				sums[q] = b.addGap(sums[q], axis, center-columns[axis*stride+i])
			}
		}
		for q, sum := range sums {
			key, at := int32(math.Float32bits(sum))>>TagBits<<TagBits|(tag+int32(i)), s.Len-1
			if key < last[q] {
				for ; at > 0 && key < s.Keys[at-1][q]; at-- {
					s.Keys[at][q] = s.Keys[at-1][q]
				}
				s.Keys[at][q] = key
			}
		}
	}
	return slices.Max(last[:]), tested
}
