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
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Table is points held coordinate by coordinate, so that vector kernels can move them.
type Table[F kernel.Float] struct {
	// Columns are at most 16, and have no NaN.
	Columns [][]F
	// Rows is moved with the columns.
	Rows []int32
}

// Cut separates the blocks before some block from those from it on.
type Cut struct {
	Axis  int32
	Value float32
}

// Cuts are indexed by the first block on their right.
type Cuts []Cut

// Sort puts the table in order, and keeps equal points in theirs. spare is scratch memory for a column.
func Sort[F kernel.Float](t Table[F], spare []F, workers int) Cuts {
	s := sorter[F]{t, make(Cuts, tree.CeilDiv(len(t.Rows), tree.BlockSize))}
	// Cut level by level until the runs are many enough to keep every worker busy to the end.
	size := 1 << bits.Len(uint(len(s.cuts)-1))
	for ; workers > 1 && size > tree.FanOut && size*8*workers > len(s.cuts); size /= 2 {
		parallel.Spans(workers, len(s.cuts), size, func(_, from, to int) {
			if to-from > size/2 {
				s.cut(from, from+size/2, to, spare[from*tree.BlockSize:])
			}
		})
	}
	parallel.Spans(workers, len(s.cuts), size, func(_, from, to int) { s.sort(from, to, spare[from*tree.BlockSize:]) })
	return s.cuts
}

// Middle returns where a run of at least two blocks is cut.
func Middle(from, to int) int { return from + 1<<(bits.Len(uint(to-from-1))-1) }

type sorter[F kernel.Float] struct {
	Table[F]
	cuts Cuts
}

func (s *sorter[F]) sort(from, to int, spare []F) {
	for to-from > 1 {
		middle := Middle(from, to)
		s.cut(from, middle, to, spare)
		s.sort(from, middle, spare)
		from = middle
	}
}

// cut divides a run of blocks. Points that tie at the cut are divided along another axis, so that both
// sides stay compact however few distinct values there are.
func (s *sorter[F]) cut(fromBlock, middleBlock, toBlock int, spare []F) {
	from, middle := fromBlock*tree.BlockSize, middleBlock*tree.BlockSize
	to := from + min((toBlock-fromBlock)*tree.BlockSize, len(s.Rows)-from)
	for used := uint(0); ; {
		axis := s.widest(from, to, used)
		if axis < 0 {
			return
		}
		value := nth(s.Columns[axis][from:to], middle-from, spare)
		if used == 0 {
			s.cuts[middleBlock] = Cut{int32(axis), float32(max(min(value, math.MaxFloat32), -math.MaxFloat32))}
		}
		if from += s.partition(from, to, axis, value, spare); from == middle {
			return
		}
		if above := kernel.NextUp(value); above > value {
			to = from + s.partition(from, to, axis, above, spare)
		}
		// Which few points go to which side matters little.
		if used |= 1 << axis; to-from < kernel.Lanes {
			return
		}
	}
}

// partition moves to the front the points that are below pivot along an axis, and counts them.
func (s *sorter[F]) partition(from, to, axis int, pivot F, spare []F) int {
	keys := s.Columns[axis][from:to]
	for j, column := range s.Columns {
		if j != axis {
			kernel.Partition(column[from:to], spare, keys, pivot)
		}
	}
	kernel.Partition(s.Rows[from:to], memory.As[int32](spare), keys, pivot)
	return kernel.Partition(keys, spare, keys, pivot)
}

// widest returns the unused axis along which a sample of the points varies most, or -1 if they vary
// along none.
func (s *sorter[F]) widest(from, to int, used uint) int {
	const sampledRuns = 32
	runs, axis, most := min((to-from)/kernel.Lanes, sampledRuns), -1, F(0)
	for j, column := range s.Columns {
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
	for j := 0; axis < 0 && j < len(s.Columns); j++ {
		if column := s.Columns[j][from:to]; !slices.Equal(column[1:], column[:len(column)-1]) {
			axis = j
		}
	}
	return axis
}

// Homes sets each home to the block that the cuts put a point in, for points that start stride apart.
// Going a level at a time lets their chains of loads overlap.
func (c Cuts) Homes(homes []int32, points []float32, stride int) {
	clear(homes)
	for step := int32(1 << bits.Len(uint(len(c)-1)) / 2); step > 0; step /= 2 {
		for i, block := range homes {
			right := min(int(block+step), len(c)-1)
			crosses := kernel.Bit(points[i*stride+int(c[right].Axis)] >= c[right].Value) & kernel.Bit(right == int(block+step))
			homes[i] = block + step&-int32(crosses)
		}
	}
}
