package dbscan

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// label numbers the clusters by their lowest core id, and places the border points.
func (r *run[T]) label(ids int) (*Result, error) {
	result := &Result{Labels: make([]int, ids), Core: make([]bool, ids)}
	for part, state := range r.state {
		for block, mask := range state.core {
			for ; mask != 0; mask &= mask - 1 {
				position := block*blockSize + bits.TrailingZeros64(mask)
				id := r.parts[part].IDs[position]
				result.Core[id], result.Labels[id] = true, int(r.sets.find(state.first+uint32(position)))
			}
		}
	}
	numbers := make([]int32, len(r.sets)) // by root: its cluster's label plus one
	for id, core := range result.Core {
		root := result.Labels[id]
		if !core {
			result.Labels[id] = noise
			continue
		}
		if numbers[root] == 0 {
			result.Clusters++
			numbers[root] = int32(result.Clusters)
		}
		result.Labels[id] = int(numbers[root]) - 1
	}

	r.refresh()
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
