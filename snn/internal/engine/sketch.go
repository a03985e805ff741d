package engine

import (
	"math/bits"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// sketch filters Euclidean spaces of many dimensions: by boxes on the leading principal
// components, then by ever longer integer sketches of the blocks that still have survivors.
type sketch[T asm.Float] struct {
	*tree
	lead     *projection
	tiers    []*tier
	cells    [][]cell // by frame
	lendable directions
}

const (
	maxTiers  = 3
	maxLevels = 7 // 16^7 blocks hold more than 2^31 points
)

// sketchScratch is a searcher's memory for sketch filters.
type sketchScratch struct {
	lead, wide []float32
	// The wide sketches cost four times the lead ones, so they wait until a frame needs them.
	hasWide bool
	codes   []byte
	lanes   [maxTiers][asm.Tile]asm.Lane
	visits  [maxLevels][]visit
}

// visit is a query at a node, with the children that it touches.
type visit struct {
	query    int32
	children uint16
}

func (f *sketch[T]) enter(s *Searcher[T]) {
	s.plotQueries()
	s.sketch.hasWide = false
	s.sketch.codes = memory.Sized(s.sketch.codes, asm.Tile*max(s.stride, wideDirections))
	s.sketch.lead = memory.Sized(s.sketch.lead, len(s.probes)*panel)
	f.lead.apply(s.sketch.lead, s.coordinates, s.stride, len(s.probes))
	for i := range s.probes {
		p, lead := &s.probes[i], s.sketch.lead[i*panel:]
		f.lead.finish(lead, p.norm*p.norm, &s.distances)
		p.ball = asm.Ball{Center: [asm.BallDims]float32(lead), Dims: f.dims}
	}
}

func (f *sketch[T]) findHomes(s *Searcher[T]) { findHomes(f.tree, s.probes, s.homes) }

// The radius between computed sketches is the true one plus the errors of the query and of a
// neighbor, whose norm is at most the query's plus the radius.
func (f *sketch[T]) aim(s *Searcher[T], p *probe[T]) {
	neighbor := min(p.norm+p.outer, s.index.chart.maxNorm)
	setLimits(&p.ball, p.outer+f.lead.errorPerNorm*(p.norm+neighbor), -1)
	for i, t := range f.tiers {
		if t.projection == nil {
			margin := 2 * roundoff * (p.norm + neighbor)
			p.radii[i] = radii{p.outer + margin, p.inner - margin}
		} else {
			p.radii[i] = radii{p.outer + t.projection.error(p.norm) + t.projection.error(neighbor), -1}
		}
	}
}

func (f *sketch[T]) scan(s *Searcher[T], queries []int32, level, node int) {
	visits := s.sketch.visits[level][:0]
	for _, query := range queries {
		visits = f.arrive(s, visits, query, level, node)
	}
	f.descend(s, visits, level, node)
}

func (f *sketch[T]) arrive(s *Searcher[T], visits []visit, query int32, level, node int) []visit {
	touched, _ := s.probes[query].ball.Boxes(f.node(level, node))
	if touched = s.keep(query, level, node, touched); touched != 0 {
		visits = append(visits, visit{query, touched})
	}
	return visits
}

// descend takes all queries through the tree together, so that a frame is loaded once for them all.
func (f *sketch[T]) descend(s *Searcher[T], visits []visit, level, node int) {
	s.sketch.visits[level] = visits
	if level == 0 {
		f.scanFrame(s, visits, node)
		return
	}
	var touched uint16
	for _, v := range visits {
		touched |= v.children
	}
	for ; touched != 0 && !s.stopped(); touched &= touched - 1 {
		child := bits.TrailingZeros16(touched)
		below := s.sketch.visits[level-1][:0]
		for _, v := range visits {
			if v.children>>child&1 != 0 {
				below = f.arrive(s, below, v.query, level-1, node*FanOut+child)
			}
		}
		f.descend(s, below, level-1, node*FanOut+child)
	}
}

func (f *sketch[T]) scanFrame(s *Searcher[T], visits []visit, frame int) {
	for i := range f.cells[frame] {
		c := &f.cells[frame][i]
		var tile [asm.Tile]visit
		count := 0
		for j, v := range visits {
			if v.children &= c.blocks; v.children != 0 {
				tile[count] = v
				count++
			}
			if count == asm.Tile || count > 0 && j == len(visits)-1 {
				f.scanCell(s, tile[:count], frame, c)
				s.makeRoom()
				count = 0
			}
		}
	}
	s.endFrame()
}

// scanCell takes up to a tile of queries through the tiers.
func (f *sketch[T]) scanCell(s *Searcher[T], visits []visit, frame int, c *cell) {
	var results [asm.Tile]*asm.Lane // from the last tier that ran
	var accepts [asm.Tile]bool
	for i, t := range f.tiers {
		lanes := s.sketch.lanes[i][:]
		var members [asm.Tile]int
		var union uint16
		count, work := 0, 0
		for j := range visits {
			v := &visits[j]
			p := &s.probes[v.query]
			if v.children == 0 || p.outer > t.reach || results[j] != nil && !f.repays(s, t, results[j], v.children) {
				continue
			}
			if !t.aimLane(&lanes[count], s.sketch.codes[count*t.width:], &c.grids[i], f.sketchOf(s, t, int(v.query)), p.radii[i].outer, p.radii[i].inner) {
				v.children = 0
				continue
			}
			members[count], union, work = j, union|v.children, work+bits.OnesCount16(v.children)
			count++
		}
		if count == 0 {
			continue
		}
		s.took |= tookTier << i
		accept := t.projection == nil
		// A tile scans every block that any of its queries needs, so it pays only if most need most.
		tiled := count == asm.Tile && work >= 3*bits.OnesCount16(union)
		if tiled {
			s.took |= tookTile
			asm.Scan(lanes, s.sketch.codes, t.width, t.frameCodes(frame), t.groups, union, accept)
		}
		for l, j := range members[:count] {
			if !tiled {
				asm.Scan(lanes[l:l+1], s.sketch.codes[l*t.width:], t.width, t.frameCodes(frame), t.groups, visits[j].children, accept)
			}
			visits[j].children &= lanes[l].Live
			results[j], accepts[j] = &lanes[l], accept
		}
	}
	for j, v := range visits {
		for live := v.children; live != 0; live &= live - 1 {
			block := bits.TrailingZeros16(live)
			hit := asm.Hit{Block: int32(frame*FanOut + block), Query: v.query, Maybe: everyPoint}
			if results[j] != nil {
				hit.Maybe = results[j].Maybe[block]
			}
			if accepts[j] {
				hit.Sure = results[j].Sure[block]
			}
			s.hits = append(s.hits, hit)
		}
	}
}

// repays reports whether scanning the live blocks in a tier is cheaper than taking their survivors
// one by one. A byte of a scan costs a fraction of a byte of a scattered row, the more so in a
// group, which finds the frame in the cache.
func (f *sketch[T]) repays(s *Searcher[T], t *tier, last *asm.Lane, live uint16) bool {
	cost, rowCost := bits.OnesCount16(live)*t.blockBytes(), 2*s.stride
	if s.index.codes == nil {
		rowCost *= 4
	}
	if len(s.probes) > 1 {
		rowCost *= 4
	}
	for ; live != 0 && cost > 0; live &= live - 1 {
		cost -= rowCost * bits.OnesCount64(last.Maybe[bits.TrailingZeros16(live)])
	}
	return cost <= 0
}

func (f *sketch[T]) sketchOf(s *Searcher[T], t *tier, query int) []float32 {
	switch t.projection {
	case nil:
		return s.plotted(query)
	case f.lead:
		return s.sketch.lead[query*panel:]
	}
	if !s.sketch.hasWide {
		s.sketch.wide, s.sketch.hasWide = memory.Sized(s.sketch.wide, len(s.probes)*t.width), true
		t.projection.apply(s.sketch.wide, s.coordinates, s.stride, len(s.probes))
	}
	return s.sketch.wide[query*t.width:]
}
