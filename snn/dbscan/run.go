package dbscan

import (
	"context"
	"sync"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

const blockSize = tree.BlockSize

// run is one clustering. It searches three times, and keeps no neighbors: to find the core points,
// to join them, and to place the border points. Points are numbered by where they are stored.
type run[T snn.Float] struct {
	ctx   context.Context
	index *live.Index[T]
	now   *live.Snapshot[T]
	parts []*part.Part[T]
	state []partState
	eps   float64
	sets  sets

	progress    func(done, total int)
	reporting   sync.Mutex
	done, total int
}

type partState struct {
	// first is the number of the part's first point.
	first uint32
	// For each block: its core points, and the other points that have a neighbor.
	core, border []uint64
	// linked marks the blocks whose core points have been joined with each other.
	linked  []bool
	summary summary
}

func newRun[T snn.Float](ctx context.Context, index *live.Index[T], now *live.Snapshot[T], eps float64, progress func(done, total int)) *run[T] {
	const searches = 3
	r := &run[T]{ctx: ctx, index: index, now: now, parts: now.Parts, eps: eps, progress: progress}
	points := 0
	for i := range r.parts {
		blocks := r.parts[i].Blocks()
		r.state = append(r.state, partState{
			first: uint32(points), core: make([]uint64, blocks), border: make([]uint64, blocks), linked: make([]bool, blocks),
			summary: newSummary(r.parts[i].Shape),
		})
		points += blocks * blockSize
		r.total += searches * blocks
	}
	r.sets = make(sets, points)
	parallel.Spans(r.workers(), points, blocksAtATime*blockSize, func(_, from, to int) { r.sets.separate(from, to) })
	return r
}

// blocksAtATime repay waking a worker, for a step that searches nothing.
const blocksAtATime = 1024

func (r *run[T]) workers() int { return r.index.Config().Workers }

func (r *run[T]) eachBlock(workers int, task func(part, block int)) {
	for part, p := range r.parts {
		parallel.Spans(workers, p.Blocks(), blocksAtATime, func(_, from, to int) {
			for block := from; block < to; block++ {
				task(part, block)
			}
		})
	}
}

// group is some points of one part, set as a scanner's queries.
type group[T snn.Float] struct {
	*run[T]
	s         *scan.Scanner[T]
	own       int
	positions []int
	// at is the part being searched.
	at int
}

// eachGroup runs a task on the points that pick marks in each block, a group at a time. start makes the
// task, once for each frame.
func (r *run[T]) eachGroup(pick func(part, block int) uint64, start func(g *group[T]) (task func())) error {
	for part, p := range r.parts {
		err := r.index.Each(r.now, r.ctx.Done(), p.Nodes(1), func(s *scan.Scanner[T], frame int) error {
			from, to := frame*tree.FanOut, min((frame+1)*tree.FanOut, p.Blocks())
			g := &group[T]{run: r, s: s, own: part}
			task := start(g)
			join.EachGroup(s, p, from, to, r.eps, func(block int) uint64 { return pick(part, block) }, func(positions []int) bool {
				g.positions = positions
				task()
				return true
			})
			r.advance(to - from)
			return r.ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	return r.ctx.Err()
}

func (g *group[T]) enter(part int) {
	g.at = part
	g.s.Enter(g.parts[part])
}

// block returns the block of the queries of a tile.
func (g *group[T]) block() int { return g.positions[0] / blockSize }

// point returns a query's number.
func (g *group[T]) point(query int32) uint32 {
	return g.state[g.own].first + uint32(g.positions[query])
}

// firstOf returns the number of the first point of a block of the part being searched.
func (g *group[T]) firstOf(block int32) uint32 {
	return g.state[g.at].first + uint32(block)*blockSize
}

func (r *run[T]) advance(blocks int) {
	if r.progress != nil {
		r.reporting.Lock()
		defer r.reporting.Unlock()
		r.done += blocks
		r.progress(r.done, r.total)
	}
}
