package batch

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// arrangement is queries in the order in which they are searched, cut into groups.
type arrangement struct {
	order  []int
	groups [][]int
	// tiles says that each group is a tile.
	tiles bool
}

// inSequence leaves the queries from from to to in their order.
func (j *Job[T]) inSequence(from, to int) arrangement {
	order := make([]int, to-from)
	for i := range order {
		order[i] = from + i
	}
	return arrangement{order: order, groups: slices.Collect(slices.Chunk(order, j.groupSize(len(order))))}
}

// How many queries there must be for each block, for a tile to repay its box.
const (
	denseForRadius  = 2
	denseForNearest = 16
	neverDense      = math.MaxInt32
)

// tileWidth is the most dimensions at which the box around a tile of other points is tight enough to repay it.
const tileWidth = 4

// arrange sorts the queries from from to to by their home in the largest part, so that those of a group
// visit the same blocks. If there are leastPerBlock of them for each block, the groups may be tiles.
func (j *Job[T]) arrange(from, to, leastPerBlock int) (arrangement, error) {
	a := j.inSequence(from, to)
	if len(j.parts) == 0 || len(a.order) <= kernel.ScanLanes {
		return a, nil
	}
	largest := slices.MaxFunc(j.parts, func(a, b *part.Part[T]) int { return a.Len() - b.Len() })
	homes := make([]int32, len(a.order))
	err := j.each(len(a.groups), func(s *scan.Scanner[T], _, i int) error {
		group := a.groups[i]
		if dim := j.space.Dim; scan.Joins(largest) && !j.space.Embeds() {
			s.HomesOf(homes[group[0]-from:][:len(group)], largest, j.queries[group[0]*dim:][:len(group)*dim])
			return nil
		}
		j.set(s, group)
		s.Enter(largest)
		s.Homes(homes[group[0]-from:][:len(group)])
		return nil
	})
	// Neighboring blocks share a bucket when there are many more blocks than queries.
	shift := max(0, bits.Len(uint(largest.Blocks()))-bits.Len(uint(len(a.order)))-1)
	starts := make([]int, largest.Blocks()>>shift+2)
	for _, home := range homes {
		starts[home>>shift+1]++
	}
	accumulate(starts)
	for i, home := range homes {
		a.order[starts[home>>shift]] = from + i
		starts[home>>shift]++
	}
	perBlock := len(a.order) / largest.Blocks()
	if !kernel.Vectorized() {
		perBlock /= 4 // packing a tile's candidates costs more without vectors
	}
	if j.Radii == nil && scan.Joins(largest) && j.space.Width() <= tileWidth && perBlock >= leastPerBlock {
		a.groups, a.tiles = cutTiles(a.order, starts[:largest.Blocks()]), true
	}
	return a, err
}

// cutTiles gives a tile the queries of as large a cell of the k-d tree as fits. ends has where each block's end.
func cutTiles(order, ends []int) (tiles [][]int) {
	for block, start := 0, 0; block < len(ends); {
		size := 1
		for block%(2*size) == 0 && size < len(ends) && ends[min(block+2*size, len(ends))-1]-start <= tree.BlockSize {
			size *= 2
		}
		block = min(block+size, len(ends))
		for end := ends[block-1]; start < end; {
			count := tree.CeilDiv(end-start, tree.CeilDiv(end-start, tree.BlockSize))
			tiles, start = append(tiles, order[start:start+count]), start+count
		}
	}
	return tiles
}

// tasks shares the groups out. A tile takes so little time that a task has several.
func (a *arrangement) tasks() [][][]int {
	const tilesPerTask = 8
	if a.tiles {
		return slices.Collect(slices.Chunk(a.groups, tilesPerTask))
	}
	return slices.Collect(slices.Chunk(a.groups, 1))
}

// eachGroup runs task on each group, set in a scanner, and tallies the results that it returns.
func (j *Job[T]) eachGroup(a *arrangement, task func(s *scan.Scanner[T], worker int, group []int) (results int64, err error)) error {
	tasks := a.tasks()
	return j.each(len(tasks), func(s *scan.Scanner[T], worker, i int) error {
		queries, results := 0, int64(0)
		for _, group := range tasks[i] {
			if j.set(s, group); a.tiles {
				s.Together()
			}
			found, err := task(s, worker, group)
			if err != nil {
				return err
			}
			queries, results = queries+len(group), results+found
		}
		return j.tally(queries, results)
	})
}

// accumulate turns counts into running totals.
func accumulate[N int | int64](counts []N) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}
