package engine

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/parallel"
)

// A sort key has a coordinate above a row number, so keys are distinct and compare as integers.
func sortKey(coordinate float32, row int) int64 {
	b := int32(math.Float32bits(coordinate))
	return int64(b^b>>31&math.MaxInt32)<<32 | int64(row)
}

func rowOf(key int64) int { return int(key & math.MaxInt32) }

// cut separates the blocks before some block from those from it on.
type cut struct {
	axis  int32
	value float32
}

// sorter orders points by nested cuts along whichever leading coordinate is widest. The left side
// always gets a power of two of blocks, which makes every node of the tree a run of blocks.
type sorter struct {
	lead []float32 // dims coordinates for each row
	dims int
	keys []int64
	cuts []cut // by the first block on the right
}

// sortNested fills keys with the rows in block order, and returns the cuts.
func sortNested(keys []int64, lead []float32, dims, workers int) []cut {
	for row := range keys {
		keys[row] = int64(row)
	}
	s := sorter{lead, dims, keys, make([]cut, ceilDiv(len(keys), BlockSize))}
	// Cut level by level until the runs are many enough to keep every worker busy to the end.
	size := 1 << bits.Len(uint(len(s.cuts)-1))
	for ; workers > 1 && size > FanOut && size*8*workers > len(s.cuts); size /= 2 {
		parallel.Spans(workers, len(s.cuts), size, func(_, from, to int) {
			if to-from > size/2 {
				s.cut(from, from+size/2, to)
			}
		})
	}
	parallel.Spans(workers, len(s.cuts), size, func(_, from, to int) { s.sort(from, to) })
	return s.cuts
}

func (s *sorter) sort(from, to int) {
	for to-from > 1 {
		middle := middleOf(from, to)
		s.cut(from, middle, to)
		s.sort(from, middle)
		from = middle
	}
}

// middleOf returns where a run of at least two blocks is cut.
func middleOf(from, to int) int { return from + 1<<(bits.Len(uint(to-from-1))-1) }

func (s *sorter) cut(from, middle, to int) {
	keys := s.keys[from*BlockSize : min(to*BlockSize, len(s.keys))]
	axis, dims := s.widest(keys), s.dims
	column := s.lead[axis:]
	for i, key := range keys {
		row := rowOf(key)
		keys[i] = sortKey(column[row*dims], row)
	}
	left := (middle - from) * BlockSize
	selectNth(keys, left)
	s.cuts[middle] = cut{int32(axis), column[rowOf(keys[left])*dims]}
}

// widest returns the axis along which a sample of the rows varies most.
func (s *sorter) widest(keys []int64) int {
	var sums, squares [asm.BallDims]float64
	count := min(32+len(keys)/128, 256, len(keys))
	step, first := len(keys)/count, s.lead[rowOf(keys[0])*s.dims:][:s.dims]
	for i := range count {
		for j, v := range s.lead[rowOf(keys[i*step])*s.dims:][:s.dims] {
			offset := float64(v - first[j])
			sums[j] += offset
			squares[j] += offset * offset
		}
	}
	axis, most := 0, 0.0
	for j := range s.dims {
		if spread := squares[j] - sums[j]*sums[j]/float64(count); spread > most {
			axis, most = j, spread
		}
	}
	return axis
}

// selectNth puts the nth smallest of distinct keys at keys[n], with the smaller ones before it.
func selectNth(keys []int64, n int) {
	// The budget bounds the work on input that defeats the choice of pivots.
	for budget := 48; len(keys) > 4 && budget > 0; budget-- {
		at := partition(keys, choosePivot(keys, n))
		switch {
		case at == n:
			return
		case at > n:
			keys = keys[:at]
		default:
			keys, n = keys[at+1:], n-at-1
		}
	}
	slices.Sort(keys)
}

// choosePivot returns the position of a key likely to be just past the nth, towards the middle,
// so that little is left after two rounds.
func choosePivot(keys []int64, n int) int {
	if len(keys) < 512 {
		a, b, c := len(keys)/4, len(keys)/2, len(keys)-1-len(keys)/4
		if keys[a] > keys[b] {
			a, b = b, a
		}
		if keys[b] > keys[c] {
			b = c
		}
		if keys[a] > keys[b] {
			b = a
		}
		return b
	}
	count := int(math.Sqrt(float64(len(keys))))
	step := len(keys) / count
	for i := range count {
		keys[i], keys[i*step] = keys[i*step], keys[i]
	}
	rank := min(n/step, count-1)
	margin := int(math.Sqrt(float64(min(rank, count-rank)))) + 1
	rank = min(max(count/2, rank-margin), rank+margin)
	selectNth(keys[:count], rank)
	return rank
}

// partition is Lomuto's, without a branch on the comparison.
func partition(keys []int64, pivotAt int) int {
	last := len(keys) - 1
	pivot := keys[pivotAt]
	keys[pivotAt] = keys[last]
	smaller := 0
	for i, key := range keys[:last] {
		keys[i] = keys[smaller]
		keys[smaller] = key
		smaller += int(bit(key < pivot))
	}
	keys[last], keys[smaller] = keys[smaller], pivot
	return smaller
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
