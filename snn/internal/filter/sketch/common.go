package sketch

import (
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/codes"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// bounds has, for each worker, a box around the points that it has seen.
type bounds []struct{ lo, hi []float32 }

func newBounds(workers, width int) bounds {
	b, inf := make(bounds, workers), []float32{float32(math.Inf(1))}
	for i := range b {
		b[i].lo, b[i].hi = slices.Repeat(inf, width), slices.Repeat([]float32{-inf[0]}, width)
	}
	return b
}

func (b bounds) grid() codes.Grid {
	all := b[0]
	for _, other := range b[1:] {
		for j := range all.lo {
			all.lo[j], all.hi[j] = min(all.lo[j], other.lo[j]), max(all.hi[j], other.hi[j])
		}
	}
	return codes.NewGrid(all.lo, all.hi)
}

func (f *Filter) coverCells() {
	for _, cells := range f.cells {
		for i := range cells {
			if g := &cells[i].grids[len(f.tiers)-1]; g.Common {
				f.common.Cover(g)
			}
		}
	}
}

// commonLane is a query's lane on the common grid, at its present radius.
type commonLane struct {
	set, touches        bool
	outer, inner, shift int32
}

// setLane is Tier.SetLane, which it spares a query that has been on the common grid before.
func (s *searcher) setLane(tierNumber int, lane *kernel.Lane, laneCodes []byte, g *codes.Grid, query int) bool {
	t, l := &s.tiers[tierNumber], &s.limits[query]
	radii, c := l.tiers[tierNumber], &l.common
	if !g.Common {
		return t.SetLane(lane, laneCodes, g, s.sketchOf(t, query), radii.outer, radii.inner)
	}
	s.commonCodes = memory.Sized(s.commonCodes, len(s.limits)*t.Width)
	encoded := s.commonCodes[query*t.Width:][:t.Width]
	if !c.set {
		touches := t.SetLane(lane, encoded, &s.common, s.sketchOf(t, query), radii.outer, radii.inner)
		*c = commonLane{true, touches, lane.Outer, lane.Inner, lane.Shift}
	}
	copy(laneCodes, encoded)
	lane.Outer, lane.Inner, lane.Shift = c.outer, c.inner, c.shift
	return c.touches
}
