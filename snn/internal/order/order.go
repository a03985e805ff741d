// Package order puts points in the order of a k-d tree whose leaves are full blocks.
//
// It cuts along whichever coordinate varies most. The left side always gets a power of two of
// blocks, which makes every node of package tree's shape a cell of the k-d tree.
package order

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Table is points held coordinate by coordinate, so that vector kernels can move them.
type Table[F kernel.Float] struct {
	// Columns are at most 16, and have no NaN.
	Columns [][]F
	// Rows is moved with the columns.
	Rows []int32
	// workers, if more than one, share each long partition.
	workers int
}

// Cut separates the blocks before some block from those from it on.
type Cut[F kernel.Float] struct {
	Axis  int32
	Value F
}

// Cuts are indexed by the first block on their right. Their number is a power of two, and those past the
// last block are at +Inf.
type Cuts[F kernel.Float] []Cut[F]

// Sort puts the table in order, and keeps equal points in theirs. spare is scratch memory for a column.
func Sort[F kernel.Float](t Table[F], spare []F, workers int) Cuts[F] {
	blocks := tree.CeilDiv(len(t.Rows), tree.BlockSize)
	size := 1 << bits.Len(uint(blocks-1))
	s := sorter[F]{t, slices.Repeat(Cuts[F]{{Value: F(math.Inf(1))}}, size)}
	// Cut level by level until the runs are many enough to keep every worker busy to the end.
	for ; workers > 1 && size > tree.FanOut && size*8*workers > blocks; size /= 2 {
		s.workers = workers / tree.CeilDiv(blocks, size)
		parallel.Spans(workers, blocks, size, func(_, from, to int) {
			if to-from > size/2 {
				s.cut(from, from+size/2, to, spare[from*tree.BlockSize:])
			}
		})
	}
	s.workers = 1
	parallel.Spans(workers, blocks, size, func(_, from, to int) { s.sort(from, to, spare[from*tree.BlockSize:]) })
	return s.cuts
}

// Middle returns where a run of at least two blocks is cut.
func Middle(from, to int) int { return from + 1<<(bits.Len(uint(to-from-1))-1) }

type sorter[F kernel.Float] struct {
	Table[F]
	cuts Cuts[F]
}

func (s *sorter[F]) sort(from, to int, spare []F) {
	for to-from > 1 {
		middle := Middle(from, to)
		s.cut(from, middle, to, spare)
		s.sort(from, middle, spare)
		from = middle
	}
}

func (s *sorter[F]) cut(from, middle, to int, spare []F) {
	end := len(s.Rows)
	if to < tree.CeilDiv(end, tree.BlockSize) {
		end = to * tree.BlockSize
	}
	s.cuts[middle] = s.Divide(from*tree.BlockSize, middle*tree.BlockSize, end, spare)
}

// Divide cuts at least 16 points at a position. Points that tie at the cut are divided along another axis, so that both
// sides stay compact however few distinct values there are.
func (t *Table[F]) Divide(from, middle, to int, spare []F) Cut[F] {
	cut := Cut[F]{Value: F(math.Inf(1))}
	for used := uint(0); ; {
		axis := t.widest(from, to, used)
		if axis < 0 {
			return cut
		}
		value := nth(t.Columns[axis][from:to], middle-from, spare)
		if used == 0 {
			cut = Cut[F]{int32(axis), value}
		}
		if from += t.partition(from, to, axis, value, spare); from == middle {
			return cut
		}
		if above := kernel.NextUp(value); above > value {
			to = from + t.partition(from, to, axis, above, spare)
		}
		// Which few points go to which side matters little.
		if used |= 1 << axis; to-from < kernel.Lanes {
			return cut
		}
	}
}

// widest returns the unused axis along which a sample of the points varies most, or -1 if they vary
// along none.
func (t *Table[F]) widest(from, to int, used uint) int {
	const sampledRuns = 32
	runs, axis, most := min((to-from)/kernel.Lanes, sampledRuns), -1, F(0)
	for j, column := range t.Columns {
		if used>>j&1 == 0 {
			sum, squares := kernel.Moments(column[from:to], (to-from)/runs, runs)
			spread := squares - sum*(sum/F(runs*kernel.Lanes))
			if math.IsNaN(float64(spread)) { // it overflowed
				return j
			}
			if spread > most {
				axis, most = j, spread
			}
		}
	}
	for j := 0; axis < 0 && j < len(t.Columns); j++ {
		if column := t.Columns[j][from:to]; !slices.Equal(column[1:], column[:len(column)-1]) {
			axis = j
		}
	}
	return axis
}

// Homes sets each home to the block that the cuts put a point in, for points that start stride apart.
func Homes[P, F kernel.Float](homes []int32, cuts Cuts[F], points []P, stride, blocks int) {
	// Four go together, so that their chains of loads overlap.
	last := blocks - 1 // a point may be at +Inf too
	for ; len(homes) >= 4; homes, points = homes[4:], points[min(4*stride, len(points)):] {
		var a, b, c, d int
		for step := len(cuts) / 2; step > 0; step >>= 1 {
			a, b = descend(cuts, points, 0, a, step), descend(cuts, points, stride, b, step)
			c, d = descend(cuts, points, 2*stride, c, step), descend(cuts, points, 3*stride, d, step)
		}
		homes[0], homes[1], homes[2], homes[3] = int32(min(a, last)), int32(min(b, last)), int32(min(c, last)), int32(min(d, last))
	}
	for i := range homes {
		block := 0
		for step := len(cuts) / 2; step > 0; step >>= 1 {
			block = descend(cuts, points, i*stride, block, step)
		}
		homes[i] = int32(min(block, last))
	}
}

// descend returns the first block of the half of 2·step blocks that the point at an offset is in.
func descend[P, F kernel.Float](cuts Cuts[F], points []P, at, first, step int) int {
	cut := &cuts[first+step]
	return first + step&-int(kernel.Bit(F(points[at+int(cut.Axis)]) >= cut.Value))
}
