package kernel

import (
	"math"
	"math/bits"
)

// Lanes is the number of float32 values in the widest register.
const Lanes = 16

// Nth returns the value that sorting would put at values[n].
// len(values) must be a multiple of [Lanes], up to 64: the work is quadratic.
func Nth[F Float](values []F, n int) F {
	need(values, (len(values)+Lanes-1)&^(Lanes-1))
	_ = values[:min(len(values), BlockSize)][n]
	return nthKernel(values, n)
}

// nthGo is quickselect.
func nthGo[F Float](values []F, n int) F {
	var copied [BlockSize]F
	for values = copied[:copy(copied[:], values)]; ; {
		pivot := values[len(values)/2]
		less := moveBelow(values, pivot)
		if n < less {
			values = values[:less]
			continue
		}
		atMost := less + moveBelow(values[less:], NextUp(pivot))
		if n < atMost || math.IsInf(float64(pivot), 1) {
			return pivot
		}
		values, n = values[atMost:], n-atMost
	}
}

// moveBelow is Lomuto's partition, without a branch on the comparison.
func moveBelow[F Float](values []F, limit F) (count int) {
	for i, v := range values {
		values[i] = values[count]
		values[count] = v
		count += int(Bit(v < limit))
	}
	return count
}

// AtMost marks the values that are at most limit. len(values) must be a multiple of [Lanes], up to 64.
func AtMost[F Float](values []F, limit F) uint64 { return atMostKernel(values, limit) }

func atMostGo[F Float](values []F, limit F) (mask uint64) {
	for end := len(values); end > 0; end -= 4 {
		v := (*[4]F)(values[end-4:])
		mask = mask<<4 | Bit(v[0] <= limit) + 2*Bit(v[1] <= limit) + 4*Bit(v[2] <= limit) + 8*Bit(v[3] <= limit)
	}
	return mask
}

// NextUp returns the least F above x.
func NextUp[F Float](x F) F {
	if IsSingle[F]() {
		return F(math.Nextafter32(float32(x), float32(math.Inf(1))))
	}
	return F(math.Nextafter(float64(x), math.Inf(1)))
}

// Between copies to dst the values of src from lo to hi inclusive, and counts them and those below lo.
// dst needs len(src) elements, and may be src.
func Between[F Float](dst, src []F, lo, hi F) (below, kept int) {
	need(dst, len(src))
	done, below, kept := betweenKernel(dst, src, lo, hi)
	for _, v := range src[done:] {
		dst[kept] = v
		isBelow := Bit(v < lo)
		below, kept = below+int(isBelow), kept+int(Bit(v <= hi)&^isBelow)
	}
	return below, kept
}

// Partition moves to the front of column the elements whose keys are below pivot, and returns their
// number. Both sides keep their order. spare needs len(column) elements. keys may be column.
func Partition[E Float | int32, F Float](column, spare []E, keys []F, pivot F) int {
	left := Split(column, spare, keys, pivot)
	copy(column[left:], spare)
	return left
}

// Split is [Partition], but leaves the other elements at the front of spare.
func Split[E Float | int32, F Float](column, spare []E, keys []F, pivot F) int {
	need(spare, len(column))
	keys = keys[:len(column)]
	done, left := partitionKernel(column, spare, keys, pivot)
	if done < len(column) {
		left = partitionGo(column, spare, keys, pivot, done, left)
	}
	return left
}

// partitionGo goes on from element done, with left of those before it on the left side.
func partitionGo[E Float | int32, F Float](column, spare []E, keys []F, pivot F, done, left int) int {
	rest := column[done:]
	for i, key := range keys[done:][:len(rest)] {
		v := rest[i]
		column[left], spare[done+i-left] = v, v
		left += int(Bit(key < pivot))
	}
	return left
}

// Bounds returns the least and the greatest of those of a block's values that mask marks, at least one.
func Bounds[F Float](values *[BlockSize]F, mask uint64) (lo, hi F) { return boundsKernel(values, mask) }

func boundsGo[F Float](values *[BlockSize]F, mask uint64) (lo, hi F) {
	for lo, hi = F(math.Inf(1)), F(math.Inf(-1)); mask != 0; mask &= mask - 1 {
		v := values[bits.TrailingZeros64(mask)%BlockSize]
		lo, hi = min(lo, v), max(hi, v)
	}
	return lo, hi
}

// Moments returns the sum and the sum of squares of x − column[0], over count ≥ 1 runs of [Lanes]
// values that start step apart, in no fixed order.
func Moments[F Float](column []F, step, count int) (sum, squares F) {
	needMatrix(column, count, Lanes, step)
	return momentsKernel(column, step, count)
}

func momentsGo[F Float](column []F, step, count int) (sum, squares F) {
	for i := range count {
		for _, v := range column[i*step:][:Lanes] {
			offset := v - column[0]
			sum, squares = sum+offset, squares+offset*offset
		}
	}
	return sum, squares
}
