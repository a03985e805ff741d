package join

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// EachGroup sets in a scanner, a group at a time, those points of a part's blocks that pick marks, and runs
// task with their positions. It stops when task returns false.
func EachGroup[T kernel.Float](s *scan.Scanner[T], p *part.Part[T], fromBlock, toBlock int, radius float64,
	pick func(block int) uint64, task func(positions []int) bool,
) {
	tiles, positions := scan.Joins(p), memory.Cached[[scan.MaxGroup]int](&s.Cache)[:0]
	size := GroupSize(s.Points, s.Space.Dim)
	run := func() bool {
		group := positions
		if positions = positions[:0]; len(group) == 0 {
			return true
		}
		s.SetPoints(p, group, radius)
		return task(group)
	}
	for block := fromBlock; block < toBlock; block++ {
		mask := pick(block)
		if tiles && mask == tree.EveryPoint {
			positions, mask = positions[:tree.BlockSize], 0
			for i := range positions {
				positions[i] = block*tree.BlockSize + i
			}
		}
		for ; mask != 0; mask &= mask - 1 {
			if positions = append(positions, block*tree.BlockSize+bits.TrailingZeros64(mask)); !tiles && len(positions) == size && !run() {
				return
			}
		}
		if tiles && !run() {
			return
		}
	}
	run()
}

// GroupSize is the most queries that a scanner should take at a time, unless they are a tile. Their
// matches should fit 64 MB even if each finds every point, and their coordinates the cache.
func GroupSize(points, dim int) int {
	const matches, coordinates = 4 << 20, 1 << 18
	return min(max(min(matches/(points/tree.BlockSize+1), coordinates/dim), kernel.ScanLanes), scan.MaxGroup)
}
