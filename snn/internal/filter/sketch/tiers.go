package sketch

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/basis"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// mostLanes is how many queries go through a cell together. Their codes and a block's fit the nearest cache.
const mostLanes = 32

type result struct {
	*kernel.Lane
	accepts bool
}

func (s *searcher) scanFrame(visits []visit, frame int) {
	for i := range s.cells[frame] {
		c, count := &s.cells[frame][i], 0
		if blocks := s.sweptBlocks(visits, c); blocks != 0 {
			s.sweepCell(visits, frame, c, blocks)
			continue
		}
		for j, v := range visits {
			if v.children &= c.blocks; v.children != 0 {
				s.sink.Work.Blocks += bits.OnesCount16(v.children)
				s.inCell[count], s.results[count] = v, result{}
				count++
			}
			if count == mostLanes || count > 0 && j == len(visits)-1 {
				s.scanCell(s.inCell[:count], frame, c)
				count = 0
			}
		}
	}
	s.sink.EndFrame()
}

// scanCell takes some queries through the tiers.
func (s *searcher) scanCell(visits []visit, frame int, c *cell) {
	var members [mostLanes]uint8
	var blocks [mostLanes]uint16
	for i := range s.tiers {
		t, lanes, count := &s.tiers[i], s.lanes[i][:], 0
		if t.projection == nil && s.nibbles != nil && len(s.limits) == 1 {
			s.scanNibbles(frame)
		}
		for j := range visits {
			v, last := &visits[j], s.results[j].Lane
			if v.children == 0 || s.limits[v.query].tiers[i].outer > t.maxRadius || last != nil && !s.repays(t, last, v.children) {
				continue
			}
			if !s.setLane(i, &lanes[count], s.codes[count*t.Width:], &c.grids[i], int(v.query)) {
				v.children = 0
				continue
			}
			members[count], blocks[count] = uint8(j), v.children
			count++
		}
		widenTiles(blocks[:count])
		for from, to := 0, 1; from < count; from, to = to, to+1 {
			for to < count && blocks[to] == blocks[from] {
				to++
			}
			t.Scan(lanes[from:to], s.codes[from*t.Width:], frame, blocks[from], t.projection == nil)
		}
		for l, j := range members[:count] {
			visits[j].children &= lanes[l].Live
			s.results[j] = result{&lanes[l], t.projection == nil}
		}
	}
	for j, v := range visits {
		if v.children != 0 {
			s.hit(v, frame, s.results[j])
		}
	}
}

// hit gives the sink a query's survivors in the blocks of a visit.
func (s *searcher) hit(v visit, frame int, r result) {
	for live := v.children; live != 0; live &= live - 1 {
		block := bits.TrailingZeros16(live)
		hit := kernel.Hit{Block: int32(frame*tree.FanOut + block), Query: v.query, Maybe: tree.EveryPoint}
		if r.Lane != nil {
			hit.Maybe = r.Maybe[block]
		}
		if r.accepts {
			hit.Sure = r.Sure[block]
		}
		s.sink.Hits = append(s.sink.Hits, hit)
	}
	s.sink.MakeRoom()
}

// widenTiles gives each tile of lanes all the blocks that any of them needs, so that they are scanned
// together. That pays only if most need most.
func widenTiles(blocks []uint16) {
	for ; len(blocks) >= kernel.ScanLanes; blocks = blocks[kernel.ScanLanes:] {
		union, work := uint16(0), 0
		for _, own := range blocks[:kernel.ScanLanes] {
			union, work = union|own, work+bits.OnesCount16(own)
		}
		for i := 0; i < kernel.ScanLanes && 2*work >= 5*bits.OnesCount16(union); i++ {
			blocks[i] = union
		}
	}
}

// repays reports whether scanning the live blocks in a tier is cheaper than taking their survivors
// one by one. A byte of a scan costs a fraction of a byte of a scattered row, the more so in a
// group, which finds the frame in the cache.
func (s *searcher) repays(t *tier, last *kernel.Lane, live uint16) bool {
	cost, rowCost := bits.OnesCount16(live)*t.BlockBytes(), 2*s.queries.Stride
	if s.rowCodes == nil {
		rowCost *= 4
	}
	if len(s.limits) > 1 {
		rowCost *= 10
	}
	for ; live != 0 && cost > 0; live &= live - 1 {
		cost -= rowCost * bits.OnesCount64(last.Maybe[bits.TrailingZeros16(live)])
	}
	return cost <= 0
}

func (s *searcher) sketchOf(t *tier, query int) []float32 {
	switch t.projection {
	case nil:
		return s.queries.Row(query)
	case s.lead:
		return s.leads[query*basis.Panel:]
	}
	if !s.hasWides {
		s.wides, s.hasWides = memory.Sized(s.wides, len(s.limits)*t.Width), true
		t.projection.Apply(s.wides, s.queries.Coordinates, s.queries.Stride, len(s.limits))
	}
	return s.wides[query*t.Width:]
}
