package dbscan

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// joiner joins core points to their core neighbors, and skips every node that the summary shows
// to be in the query's set already. That is what keeps dense data from taking quadratic time.
type joiner[T snn.Float] struct {
	*group[T]
	// laterOnly leaves each pair to its earlier point.
	laterOnly bool
	work      int
}

func (r *run[T]) joinCores() error {
	r.refresh(r.workers())
	var work atomic.Int64
	start := func(g *group[T], laterOnly bool) func() {
		j := &joiner[T]{group: g, laterOnly: laterOnly}
		plan := &scan.Plan{Pruner: j, Selector: j, Taker: j, Eager: true}
		return func() {
			for part := g.own; part < len(r.parts); part++ {
				g.enter(part)
				g.s.Scan(plan)
			}
			// A refresh visits every block at worst, so it waits for as much other work.
			if limit := int64(len(r.sets) / 8); j.work > 1000 && work.Add(j.takeWork()) > limit && work.Swap(0) > limit {
				r.refresh(1) // the other workers are busy
			}
		}
	}
	for part, p := range r.parts {
		// In storage order, a cluster would grow by a thin front that every query has to scan. A few
		// scattered queries first join most of a dense cluster at once.
		const scoutsPerGroup = 16
		scouts := slices.Collect(slices.Chunk(r.state[part].scouts(scan.Joins(p)), scoutsPerGroup))
		err := r.index.Each(r.now, r.ctx.Done(), len(scouts), func(s *scan.Scanner[T], i int) error {
			slices.Sort(scouts[i])
			s.SetPoints(p, scouts[i], r.eps)
			start(&group[T]{run: r, s: s, own: part, positions: scouts[i]}, false)()
			return r.ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	r.refresh(r.workers())
	core := func(part, block int) uint64 { return r.state[part].core[block] }
	return r.eachGroup(core, func(g *group[T]) func() { return start(g, true) })
}

func (j *joiner[T]) takeWork() (work int64) {
	work, j.work = int64(j.work), 0
	return work
}

// scouts returns one core point of each block that has any, shuffled. Tiles make the front cheaper, and
// one of each frame is then enough.
func (p *partState) scouts(tiles bool) []int {
	var positions []int
	for block, mask := range p.core {
		if mask != 0 && (!tiles || block%tree.FanOut == 0) {
			positions = append(positions, block*blockSize+bits.TrailingZeros64(mask))
		}
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(positions), func(a, b int) {
		positions[a], positions[b] = positions[b], positions[a]
	})
	return positions
}

// Keep implements scan.Pruner.
func (j *joiner[T]) Keep(query int32, node tree.Node, children uint16) uint16 {
	own := &j.state[j.own]
	if block := j.positions[max(query, 0)] / blockSize; j.laterOnly && j.at == j.own {
		children &= node.From(block)
		if own.linked[block] && node == tree.Over(block, 1) {
			children &^= 1 << (block % tree.FanOut)
		}
	}
	// A tile has one root if its block is known to be in one set.
	root := uint32(mixed)
	if query != filter.WholeTile {
		root = j.sets.find(j.point(query))
	} else if entry := own.refreshBlock(j.sets, j.block()); entry != mixed {
		root = j.sets.find(entry)
	}
	j.work += bits.OnesCount16(children)
	return j.state[j.at].summary.without(node, children, func(point uint32) bool { return j.sets.find(point) == root })
}

// Allow implements scan.Selector.
func (j *joiner[T]) Allow(hit *kernel.Hit) {
	first, point := j.firstOf(hit.Block), j.point(hit.Query)
	if hit.Maybe &= j.state[j.at].core[hit.Block]; j.laterOnly && point-first < blockSize {
		hit.Maybe &^= 2<<(point-first) - 1
	}
	if undecided := hit.Maybe &^ hit.Sure; undecided != 0 {
		// A distance costs more than finding that it would change nothing.
		for root := j.sets.find(point); undecided != 0; undecided &= undecided - 1 {
			if at := bits.TrailingZeros64(undecided); j.sets.find(first+uint32(at)) == root {
				hit.Maybe &^= 1 << at
				j.work++
			}
		}
	}
}

// Take implements scan.Taker.
func (j *joiner[T]) Take(hits []kernel.Hit) {
	for _, hit := range hits {
		if hit.Sure == 0 {
			continue
		}
		first, root, mask := j.firstOf(hit.Block), j.sets.find(j.point(hit.Query)), hit.Sure
		if j.state[j.at].summary[0][hit.Block].Load() != mixed {
			mask &= -mask // one of them stands for all
		}
		for j.work += 1 + bits.OnesCount64(mask); mask != 0; mask &= mask - 1 {
			if other := first + uint32(bits.TrailingZeros64(mask)); j.sets.parent(other) != root {
				root = j.sets.union(root, other)
			}
		}
	}
}
