package query

import (
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// later keeps, for queries that are points of the part being scanned, the points after them.
type later []int

func (l later) Keep(query int32, node tree.Node, children uint16) uint16 {
	return children & node.From(l[max(query, 0)]/tree.BlockSize)
}

func (l later) Allow(hit *kernel.Hit) {
	if position := l[hit.Query]; int(hit.Block) == position/tree.BlockSize {
		hit.Maybe &= tree.EveryPoint << (position % tree.BlockSize) << 1
	}
}

// Later is Within for queries that are the points at the given positions of part own. It finds only
// the neighbors that come after them, and so meets each pair once.
func Later[T kernel.Float](s *scan.Scanner[T], own int, positions []int) []Match {
	c := newCollector(s)
	plan := &scan.Plan{Pruner: later(positions), Selector: later(positions), Taker: c}
	for number := own; number < len(s.Parts); number++ {
		c.part = uint16(number)
		s.Enter(s.Parts[number])
		s.Scan(plan)
		plan = &c.plan
	}
	return c.matches
}
