package sketch

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/basis"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

func (s *searcher) scanFrame(visits []visit, frame int) {
	for i := range s.cells[frame] {
		c := &s.cells[frame][i]
		var tile [kernel.ScanLanes]visit
		count := 0
		for j, v := range visits {
			if v.children &= c.blocks; v.children != 0 {
				s.sink.Work.Blocks += bits.OnesCount16(v.children)
				tile[count] = v
				count++
			}
			if count == kernel.ScanLanes || count > 0 && j == len(visits)-1 {
				s.scanCell(tile[:count], frame, c)
				s.sink.MakeRoom()
				count = 0
			}
		}
	}
	s.sink.EndFrame()
}

// scanCell takes up to a tile of queries through the tiers.
func (s *searcher) scanCell(visits []visit, frame int, c *cell) {
	var results [kernel.ScanLanes]*kernel.Lane // from the last tier that ran
	var accepts [kernel.ScanLanes]bool
	for i := range s.tiers {
		t, lanes := &s.tiers[i], s.lanes[i][:]
		var members [kernel.ScanLanes]int
		var union uint16
		count, work := 0, 0
		for j := range visits {
			v := &visits[j]
			if v.children == 0 || s.limits[v.query].tiers[i].outer > t.maxRadius || results[j] != nil && !s.repays(t, results[j], v.children) {
				continue
			}
			if !s.setLane(i, &lanes[count], s.codes[count*t.Width:], &c.grids[i], int(v.query)) {
				v.children = 0
				continue
			}
			members[count], union, work = j, union|v.children, work+bits.OnesCount16(v.children)
			count++
		}
		accept := t.projection == nil
		// A tile scans every block that any of its queries needs, so it pays only if most need most.
		tiled := count == kernel.ScanLanes && work >= 3*bits.OnesCount16(union)
		if tiled {
			t.Scan(lanes, s.codes, frame, union, accept)
		}
		for l, j := range members[:count] {
			if !tiled {
				t.Scan(lanes[l:l+1], s.codes[l*t.Width:], frame, visits[j].children, accept)
			}
			visits[j].children &= lanes[l].Live
			results[j], accepts[j] = &lanes[l], accept
		}
	}
	for j, v := range visits {
		for live := v.children; live != 0; live &= live - 1 {
			block := bits.TrailingZeros16(live)
			hit := kernel.Hit{Block: int32(frame*tree.FanOut + block), Query: v.query, Maybe: tree.EveryPoint}
			if results[j] != nil {
				hit.Maybe = results[j].Maybe[block]
			}
			if accepts[j] {
				hit.Sure = results[j].Sure[block]
			}
			s.sink.Hits = append(s.sink.Hits, hit)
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
		rowCost *= 4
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
