package dbscan

import (
	"context"
	"math/bits"
	"sync"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/live"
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
	summary      summary
}

func newRun[T snn.Float](ctx context.Context, index *live.Index[T], now *live.Snapshot[T], eps float64, progress func(done, total int)) *run[T] {
	const searches = 3
	r := &run[T]{ctx: ctx, index: index, now: now, parts: now.Parts, eps: eps, progress: progress}
	points := 0
	for i := range r.parts {
		blocks := r.parts[i].Blocks()
		r.state = append(r.state, partState{
			first: uint32(points), core: make([]uint64, blocks), border: make([]uint64, blocks),
			summary: newSummary(r.parts[i].Shape),
		})
		points += blocks * blockSize
		r.total += searches * blocks
	}
	r.sets = newSets(points)
	return r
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

// eachGroup runs task on the points that pick marks in each block, a frame at a time.
func (r *run[T]) eachGroup(pick func(part, block int) uint64, task func(g *group[T])) error {
	for part := range r.parts {
		blocks := r.parts[part].Blocks()
		err := r.index.Each(r.now, r.ctx.Done(), (blocks+tree.FanOut-1)/tree.FanOut, func(s *scan.Scanner[T], frame int) error {
			from, to := frame*tree.FanOut, min((frame+1)*tree.FanOut, blocks)
			g := &group[T]{run: r, s: s, own: part, positions: make([]int, 0, scan.MaxGroup)}
			for block := from; block < to; block++ {
				for mask := pick(part, block); mask != 0; mask &= mask - 1 {
					if g.positions = append(g.positions, block*blockSize+bits.TrailingZeros64(mask)); len(g.positions) == scan.MaxGroup {
						g.flush(task)
					}
				}
			}
			g.flush(task)
			r.advance(to - from)
			return r.ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	return r.ctx.Err()
}

// flush runs task on the group's points, and empties it.
func (g *group[T]) flush(task func(g *group[T])) {
	if len(g.positions) == 0 {
		return
	}
	dim := g.s.Space.Dim
	g.s.Begin(len(g.positions))
	for i, position := range g.positions {
		g.s.Set(i, g.parts[g.own].Rows[position*dim:][:dim], g.eps)
	}
	task(g)
	g.positions = g.positions[:0]
}

func (g *group[T]) enter(part int) {
	g.at = part
	g.s.Enter(g.parts[part])
}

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
