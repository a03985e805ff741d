package dbscan

import (
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// label numbers the clusters by their lowest core id, and places the border points.
func (r *run[T]) label(ids int) (*Result, error) {
	r.refresh(r.workers())
	numbers, clusters := r.numberClusters(ids)
	result := &Result{Labels: make([]int, ids), Core: make([]bool, ids), Clusters: clusters}
	const idsAtATime = 1 << 16
	parallel.Spans(r.workers(), ids, idsAtATime, func(_, from, to int) { pages.Populate(result.Labels[from:to]) })
	// Only one array is written in no order: it gets a core point's label plus one.
	r.eachSetOfCores(func(root uint32, ids []int64, mask uint64) {
		for number := int(numbers[root]); mask != 0; mask &= mask - 1 {
			result.Labels[ids[bits.TrailingZeros64(mask)]] = number
		}
	})
	parallel.Spans(r.workers(), ids, idsAtATime, func(_, from, to int) {
		labels, core := result.Labels[from:to], result.Core[from:to]
		for i, number := range labels {
			labels[i], core[i] = number+noise, number != 0
		}
	})

	border := func(part, block int) uint64 { return r.state[part].border[block] }
	err := r.eachGroup(border, func(g *group[T]) func() {
		p := newPlacer(g, numbers)
		return func() {
			p.place(func(q, label int) { result.Labels[r.parts[g.own].IDs[g.positions[q]]] = label })
		}
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// numberClusters returns, by root, its cluster's label plus one.
func (r *run[T]) numberClusters(ids int) (numbers []int32, clusters int) {
	// At first a root has how far its lowest id is below ids.
	numbers = make([]int32, len(r.sets))
	r.eachSetOfCores(func(root uint32, blockIDs []int64, mask uint64) {
		var below int32
		for ; mask != 0; mask &= mask - 1 {
			below = max(below, int32(int64(ids)-blockIDs[bits.TrailingZeros64(mask)]))
		}
		for known := atomic.LoadInt32(&numbers[root]); known < below && !atomic.CompareAndSwapInt32(&numbers[root], known, below); {
			known = atomic.LoadInt32(&numbers[root])
		}
	})
	// A cluster's label is the number of those ids that are below its own.
	lowest, before := make([]uint64, ids/64+1), make([]int32, ids/64+1)
	r.eachRoot(func(root uint32) {
		id := ids - int(numbers[root])
		atomic.OrUint64(&lowest[id/64], 1<<(id%64))
	})
	for i, word := range lowest {
		before[i], clusters = int32(clusters), clusters+bits.OnesCount64(word)
	}
	r.eachRoot(func(root uint32) {
		id := ids - int(numbers[root])
		numbers[root] = before[id/64] + int32(bits.OnesCount64(lowest[id/64]&(1<<(id%64)-1))) + 1
	})
	return numbers, clusters
}

// eachSetOfCores gives task, from any worker, core points of a block that are in one set, with the block's ids.
func (r *run[T]) eachSetOfCores(task func(root uint32, ids []int64, mask uint64)) {
	r.eachBlock(r.workers(), func(part, block int) {
		state, ids := &r.state[part], r.parts[part].IDs[block*blockSize:]
		switch mask, entry := state.core[block], state.summary[0][block].Load(); entry {
		case noCore:
		case mixed:
			for ; mask != 0; mask &= mask - 1 {
				task(r.sets.find(state.first+uint32(block*blockSize+bits.TrailingZeros64(mask))), ids, mask&-mask)
			}
		default:
			task(r.sets.find(entry), ids, mask)
		}
	})
}

// eachRoot gives task, from any worker, the root of each cluster.
func (r *run[T]) eachRoot(task func(root uint32)) {
	r.eachBlock(r.workers(), func(part, block int) {
		state := &r.state[part]
		mask := state.core[block]
		if state.summary[0][block].Load() != mixed {
			mask &= -mask // a root is the first point of its set
		}
		for ; mask != 0; mask &= mask - 1 {
			if point := state.first + uint32(block*blockSize+bits.TrailingZeros64(mask)); r.sets.parent(point) == point {
				task(point)
			}
		}
	})
}

// placer finds the lowest-numbered cluster with a core point near each query.
type placer[T snn.Float] struct {
	*group[T]
	numbers []int32
	lowest  [scan.MaxGroup]int32
	plan    scan.Plan
}

func newPlacer[T snn.Float](g *group[T], numbers []int32) *placer[T] {
	p := &placer[T]{group: g, numbers: numbers}
	p.plan = scan.Plan{Pruner: p, Selector: p, Taker: p, Eager: true}
	return p
}

// place gives take the label of each query that is set in the scanner.
func (p *placer[T]) place(take func(query, label int)) {
	for i := range p.s.Len() {
		p.lowest[i] = math.MaxInt32
	}
	for part := range p.parts {
		p.enter(part)
		p.s.Scan(&p.plan)
	}
	for i, number := range p.lowest[:p.s.Len()] {
		if number == math.MaxInt32 {
			number = noise + 1
		}
		take(i, int(number)-1)
	}
}

func (p *placer[T]) number(point uint32) int32 { return p.numbers[p.sets.find(point)] }

// Keep implements scan.Pruner.
func (p *placer[T]) Keep(query int32, node tree.Node, children uint16) uint16 {
	return p.state[p.at].summary.without(node, children, func(point uint32) bool { return query != filter.WholeTile && p.number(point) >= p.lowest[query] })
}

// Allow implements scan.Selector.
func (p *placer[T]) Allow(hit *kernel.Hit) { hit.Maybe &= p.state[p.at].core[hit.Block] }

// Take implements scan.Taker.
func (p *placer[T]) Take(hits []kernel.Hit) {
	for _, hit := range hits {
		for mask := hit.Sure; mask != 0; mask &= mask - 1 {
			p.lowest[hit.Query] = min(p.lowest[hit.Query], p.number(p.firstOf(hit.Block)+uint32(bits.TrailingZeros64(mask))))
		}
	}
}
