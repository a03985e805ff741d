package query

import (
	"slices"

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

func laterPlan(positions []int, taker scan.Taker) *scan.Plan {
	return &scan.Plan{Pruner: later(positions), Selector: later(positions), Taker: taker, Unpruned: slices.Max(positions)/tree.BlockSize + 1}
}

// OfOtherImages returns the matches that a tile has from its other images, in the scanner's only part. Unless
// positions is nil, it finds those that Later would.
func OfOtherImages[T kernel.Float](s *scan.Scanner[T], positions []int) []Match {
	c := newCollector(s)
	plan := &c.plan
	if c.part = 0; positions != nil {
		plan = laterPlan(positions, c)
	}
	s.ScanOtherImages(plan)
	return c.matches
}

// Later is Within for queries that are the points at the given positions of part own. It finds only
// the neighbors that come after them, and so meets each pair once.
func Later[T kernel.Float](s *scan.Scanner[T], own int, positions []int) []Match {
	c := newCollector(s)
	plan := laterPlan(positions, c)
	for number := own; number < len(s.Parts); number++ {
		c.part = uint16(number)
		s.Enter(s.Parts[number])
		s.Scan(plan)
		plan = &c.plan
	}
	return c.matches
}

// marked keeps the marked blocks, and of those, unless positions is nil, the ones before each query's.
type marked struct {
	*tree.Marks
	positions []int
}

func (m *marked) Keep(query int32, node tree.Node, children uint16) uint16 {
	if m.positions != nil {
		children &^= node.After(m.positions[max(query, 0)] / tree.BlockSize)
	}
	return children & m.Under(node)
}

// EarlierAmong finds the neighbors that Later leaves out, in each part's marked blocks. The queries' own are not marked.
func EarlierAmong[T kernel.Float](s *scan.Scanner[T], own int, positions []int, marks []*tree.Marks) []Match {
	c := newCollector(s)
	for number, p := range s.Parts[:own+1] {
		if marks[number].IsEmpty() {
			continue
		}
		pruner := &marked{Marks: marks[number]}
		if c.part = uint16(number); number == own {
			pruner.positions = positions
		}
		s.Enter(p)
		s.Scan(&scan.Plan{Pruner: pruner, Taker: c})
	}
	return c.matches
}
