package job

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/partition"
	"github.com/gosnn/gosnn/cmd/snn/internal/job/spill"
	"github.com/gosnn/gosnn/snn"
)

// LeastMemory is the least that any job needs, besides what is reserved.
const LeastMemory = 8 << 20

// A budget divides a process's memory. Each of the planner, a task and the merge has all of it.
type budget struct {
	plan  *Plan
	bytes int64
}

func (p *Plan) budget() budget { return budget{p, p.Memory - p.Reserved} }

// A block is cut to be fill full by samplesPerBlock points or more. That it overflows is then over six
// standard deviations away.
const (
	samplesPerBlock = 400
	fill            = 0.75
)

func (b budget) keySample(width int) int64 { return min(b.bytes/3/int64(8*width+12), 1<<21) }

func (b budget) rowSample() int64 {
	most := int64(1 << 12)
	if b.plan.Dim <= 3 {
		most = 1 << 15
	}
	return max(min(b.bytes/32/int64(8*b.plan.Dim), most), 2)
}

func (b budget) rowBytes() int64 {
	if b.plan.Wide {
		return 8 * int64(b.plan.Dim)
	}
	return 4 * int64(b.plan.Dim)
}

// capacity is the most points in a block.
func (b budget) capacity() int64 {
	dim := int64(b.plan.Dim)
	// An index holds the rows, what it filters by, and ids. While it is built it also holds a sample and a basis.
	index, building := b.rowBytes()+4*min(dim, 16)+2*dim+24, 3<<10*dim
	if b.plan.Method == snn.Slab {
		index += 16 * dim
	}
	point := 8 + b.rowBytes() + index
	switch b.plan.Command {
	case Dedupe: // the rim is copied
		point += 16 + b.rowBytes()
	case DBSCAN: // so is the rim here, or a quarter of it is indexed too
		point += 40 + max(b.rowBytes(), point/4)
	}
	return (b.bytes/4*3 - building) / point
}

// batch is the number of points that are streamed past an index at a time.
func (b budget) batch() int { return int(max(min(b.bytes/16/(b.rowBytes()+192), 1<<15), 1)) }

// chunkSize is what a task buffers for each key of its file.
func (b budget) chunkSize(scatters bool, keys int) int {
	share := b.bytes / 8
	if scatters {
		share = b.bytes / 2
	}
	return int(min(share/int64(keys), 256<<10))
}

const leastChunk = 512

// workers limits the threads, each of which has scratch memory.
func (b budget) workers(wanted int) int {
	if wanted == 0 {
		wanted = runtime.GOMAXPROCS(0)
	}
	return int(min(int64(wanted), max(b.bytes/(16<<20), 2)))
}

// These are the merge's shares. Its bits may have a third, and the crowded points of a wave have half a block's room.
func (b budget) sorting() int64  { return b.bytes / 5 }
func (b budget) clusters() int64 { return b.bytes / 5 }
func (b budget) labels() int64   { return b.bytes / 16 }

func (b budget) bits() (bytes int64) {
	set := b.plan.Sets[b.plan.asking()]
	sets := map[Command]int64{Dedupe: 1, DBSCAN: 2}[b.plan.Command]
	if set.Points < set.Rows {
		sets++
	}
	return sets * spill.BitsSize(set.Rows)
}

// shortestWave is the one with which a task's buffers just fit.
func (b budget) shortestWave() int64 {
	return max(ceilDiv(b.plan.Sets[b.plan.asking()].Rows, b.bytes/8/2/leastChunk), 1)
}

// wave chooses a length at which most waves are sorted in memory.
func (b budget) wave(neighbors float64) int64 {
	records := 1 + neighbors
	if b.plan.Command == DBSCAN || b.plan.Count {
		records = 1
	} else if b.plan.Command == Dedupe {
		records = min(neighbors, crowded)/2 + 0.1
	}
	const recordBytes, cached = 2 * 24, 1 << 20
	return max(min(int64(float64(b.sorting()/recordBytes)/records), b.plan.Capacity/2, cached), b.shortestWave())
}

// blocks returns the number of blocks, or an error that names a budget which is enough.
func (b budget) blocks(width int) (int, error) {
	if blocks, ok := b.tryBlocks(width); ok {
		return blocks, nil
	}
	for enough := b; enough.bytes < 1<<50; {
		enough.bytes = roundBudget(enough.bytes+enough.bytes/4+b.plan.Reserved) - b.plan.Reserved
		if _, ok := enough.tryBlocks(width); ok {
			return 0, fmt.Errorf("--memory %s is too little for %d points of %d coordinates: %s is enough",
				formatBudget(b.plan.Memory), b.plan.Sets[0].Points, b.plan.Dim, formatBudget(enough.bytes+b.plan.Reserved))
		}
	}
	return 0, fmt.Errorf("%d points are too many for any --memory", b.plan.Sets[0].Points)
}

func (b budget) tryBlocks(width int) (blocks int, ok bool) {
	const leastCapacity = 256
	points, capacity := b.plan.Sets[0].Points, b.capacity()
	if capacity < leastCapacity || b.bits() > b.bytes/3 || b.shortestWave() > capacity/2 {
		return 0, false
	}
	needed, most := ceilDiv(points, int64(fill*float64(capacity))), b.keySample(width)/samplesPerBlock
	// Smaller blocks than memory allows give several machines work, and lose less with one of them.
	const mostWanted, leastWanted, worthDividing = 1024, 4, 4096
	preferred := int64(1 << 21)
	if b.plan.Dim > partition.MaxAxes || width < min(b.plan.Dim, partition.MaxAxes) { // the work may grow as the square
		preferred = 1 << 15
	}
	wanted := min(max(points/preferred, min(points/worthDividing, leastWanted), 1), mostWanted, most)
	return int(max(needed, wanted)), needed <= most
}

// roundBudget rounds up to whole MiB, or GiB.
func roundBudget(bytes int64) int64 {
	unit := int64(1 << 20)
	if bytes > 8<<30 {
		unit = 1 << 30
	}
	return ceilDiv(bytes, unit) * unit
}

func formatBudget(bytes int64) string {
	if bytes = roundBudget(bytes); bytes%(1<<30) == 0 {
		return fmt.Sprint(bytes>>30, "G")
	}
	return fmt.Sprint(bytes>>20, "M")
}

// reclaim has what comes next reuse the memory of what has been dropped, if the process keeps to a limit.
func reclaim() {
	if debug.SetMemoryLimit(-1) < math.MaxInt64 {
		runtime.GC()
	}
}
