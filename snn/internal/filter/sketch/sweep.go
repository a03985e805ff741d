package sketch

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/codes"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// At a radius too large for the boxes and the early tiers, a group takes nearly all its queries through nearly all of
// the whole tier. Sorting them into lanes for each cell would then cost a third of the scan. So a sweep gives each
// query a lane for good, which on the common grid is set only once.
type sweep struct {
	lanes []kernel.Lane
	codes []byte
	// grids has the grid that each lane is set for, or nil.
	grids []*codes.Grid
	// early marks the queries that an earlier tier serves.
	early []bool
}

// leastSwept is the smallest group that is swept.
const leastSwept = 2 * kernel.ScanLanes

func (w *sweep) load(queries int) {
	w.grids, w.early = memory.Sized(w.grids, queries), memory.Sized(w.early, queries)
}

// sweptBlocks returns the blocks of a cell to take all the queries through, or none if that wastes too much.
func (s *searcher) sweptBlocks(visits []visit, c *cell) (union uint16) {
	if len(s.limits) < leastSwept || s.rowCodes != nil || 8*len(visits) < 7*len(s.limits) {
		return 0
	}
	wanted := 0
	for _, v := range visits {
		if s.sweep.early[v.query] {
			return 0
		}
		union, wanted = union|v.children&c.blocks, wanted+bits.OnesCount16(v.children&c.blocks)
	}
	if 8*wanted < 7*len(s.limits)*bits.OnesCount16(union) {
		return 0
	}
	s.sink.Work.Blocks += wanted
	return union
}

func (s *searcher) sweepCell(visits []visit, frame int, c *cell, blocks uint16) {
	whole, w := len(s.tiers)-1, &s.sweep
	t, grid := &s.tiers[whole], &c.grids[whole]
	if grid.Common {
		grid = &s.common
	}
	w.lanes, w.codes = memory.Sized(w.lanes, len(s.limits)), memory.Sized(w.codes, len(s.limits)*t.Width)
	for _, v := range visits {
		if query := int(v.query); w.grids[query] != grid {
			lane, radii := &w.lanes[query], &s.limits[query].tiers[whole]
			if w.grids[query] = grid; !t.SetLane(lane, w.codes[query*t.Width:], grid, s.queries.Row(query), radii.outer, radii.inner) {
				lane.Outer = math.MaxInt32
			}
		}
	}
	for first := 0; first < len(w.lanes); first += mostLanes {
		t.Scan(w.lanes[first:min(first+mostLanes, len(w.lanes))], w.codes[first*t.Width:], frame, blocks, true)
	}
	for _, v := range visits {
		if lane := &w.lanes[v.query]; lane.Live&v.children != 0 {
			s.hit(visit{v.query, lane.Live & v.children}, frame, result{lane, true})
		}
	}
}

// noteRadius forgets what depended on a query's last radius.
func (s *searcher) noteRadius(query int32) {
	l := &s.limits[query]
	l.common.set, s.nibblePass.limited, s.sweep.grids[query], s.sweep.early[query] = false, false, nil, false
	for i, t := range s.tiers[:len(s.tiers)-1] {
		s.sweep.early[query] = s.sweep.early[query] || l.tiers[i].outer <= t.maxRadius
	}
}
