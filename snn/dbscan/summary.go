package dbscan

import (
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/gosnn/gosnn/snn/internal/tree"
)

// summary tells, for each node but the root of a part's tree, whether its core points are known
// to be in one set. Sets only merge, so an entry that is out of date is still true.
type summary [][]atomic.Uint32

// An entry is a point of that set, or one of these.
const (
	mixed  = math.MaxUint32
	noCore = math.MaxUint32 - 1
)

func newSummary(shape tree.Shape) summary {
	s := make(summary, shape.Root().Level)
	for level := range s {
		s[level] = make([]atomic.Uint32, shape.Nodes(level))
		for i := range s[level] {
			s[level][i].Store(mixed)
		}
	}
	return s
}

// refreshNodes brings the part's summary up to date with that of its blocks.
func (p *partState) refreshNodes(sets sets) {
	for level, below := range p.summary[:len(p.summary)-1] {
		for i := range p.summary[level+1] {
			if p.summary[level+1][i].Load() != mixed {
				continue
			}
			entry := uint32(noCore)
			for child := i * tree.FanOut; child < min((i+1)*tree.FanOut, len(below)) && entry != mixed; child++ {
				entry = sets.combine(entry, below[child].Load())
			}
			if entry != mixed {
				p.summary[level+1][i].Store(entry)
			}
		}
	}
}

// refreshBlock brings a block's entry up to date, and returns it.
func (p *partState) refreshBlock(sets sets, block int) uint32 {
	entry := p.summary[0][block].Load()
	if entry != mixed {
		return entry
	}
	entry = noCore
	for mask := p.core[block]; mask != 0 && entry != mixed; mask &= mask - 1 {
		entry = sets.combine(entry, p.first+uint32(block*blockSize+bits.TrailingZeros64(mask)))
	}
	if entry != mixed {
		p.summary[0][block].Store(entry)
	}
	return entry
}

// combine adds an entry to one that is not mixed.
func (s sets) combine(entry, other uint32) uint32 {
	switch other {
	case noCore:
		return entry
	case mixed:
		return mixed
	}
	if root := s.find(other); entry == noCore || entry == root {
		return root
	}
	return mixed
}

func (r *run[T]) refresh(workers int) {
	r.eachBlock(workers, func(part, block int) { r.state[part].refreshBlock(r.sets, block) })
	for i := range r.state {
		r.state[i].refreshNodes(r.sets)
	}
}

// without drops the children of a node that have no core point, and those in one set of which
// needless is true.
func (s summary) without(node tree.Node, children uint16, needless func(point uint32) bool) uint16 {
	entries := s[node.Level-1][node.Index*tree.FanOut:]
	for rest := children; rest != 0; rest &= rest - 1 {
		child := bits.TrailingZeros16(rest)
		if entry := entries[child].Load(); entry == noCore || entry != mixed && needless(entry) {
			children &^= 1 << child
		}
	}
	return children
}
