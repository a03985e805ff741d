package sketch

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/basis"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/order"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

type searcher struct {
	*Filter
	queries *filter.Queries
	sink    *filter.Sink
	limits  []limits

	leads, wides []float32
	// The wide sketches cost four times the lead ones, so they wait until a frame needs them.
	hasWides           bool
	codes, commonCodes []byte
	lanes              [maxTiers][mostLanes]kernel.Lane
	visits             [tree.MaxLevel + 1][]visit
	// For the queries in a cell: their visits, and the lane of the last tier that ran, with whether it can accept.
	inCell     [mostLanes]visit
	results    [mostLanes]result
	sums       [tree.BlockSize]float64
	nibblePass nibblePass
	sweep      sweep
}

// limits are a query's radii among the boxes, and between the sketches of each tier.
type limits struct {
	ball kernel.Ball[float32]
	// A ball beyond futile touches too many boxes to repay testing those of blocks.
	futile float32
	tiers  [maxTiers]struct{ outer, inner float64 }
	common commonLane
}

// visit is a query at a node, with the children that it touches.
type visit struct {
	query    int32
	children uint16
}

// Load implements filter.Filter.
func (f *Filter) Load(cache *memory.Cache, queries *filter.Queries, sink *filter.Sink) filter.Searcher {
	s, count := memory.Cached[searcher](cache), len(queries.Probes)
	s.Filter, s.queries, s.sink, s.hasWides = f, queries, sink, false
	s.nibblePass.encoded, s.nibblePass.gain = false, 0
	s.sweep.load(count)
	s.codes = memory.Sized(s.codes, min(count, mostLanes)*max(queries.Stride, wideDirections))
	s.leads, s.limits = memory.Sized(s.leads, count*basis.Panel), memory.Sized(s.limits, count)
	f.lead.Apply(s.leads, queries.Coordinates, queries.Stride, count)
	for i := range queries.Probes {
		norm, lead, ball := queries.Probes[i].Norm, s.leads[i*basis.Panel:], &s.limits[i].ball
		f.lead.Finish(lead, norm*norm, &s.sums)
		ball.Dims, ball.Center = int32(f.Dims), [kernel.BallDims]float32(lead)
		typical := float32(f.boxVariance) // squared distance to a point, along the boxes' axes
		for _, x := range lead[:f.Dims] {
			typical += x * x
		}
		if s.limits[i].futile = 1.2 * typical; count >= leastSwept {
			s.limits[i].futile = 0.3 * typical // a block is spared only if several queries miss it
		}
	}
	return s
}

func (s *searcher) Unload() {
	s.Filter = nil
	clear(s.sweep.grids)
}

func (s *searcher) Homes(homes []int32) { order.Homes(homes, s.cuts, s.leads, basis.Panel, s.Blocks()) }

// The radius between computed sketches is the true one plus the errors of the query and of a
// neighbor, whose norm is at most the query's plus the radius.
func (s *searcher) SetRadius(query int32) bool {
	p, l := &s.queries.Probes[query], &s.limits[query]
	outer, inner := min(p.Outer, normalize.MaxRadius), min(p.Inner, normalize.MaxRadius)
	neighbor := min(p.Norm+outer, s.maxNorm)
	filter.SetLimits(&l.ball, outer+s.lead.ErrorPerNorm*(p.Norm+neighbor), -1)
	for i, t := range s.tiers {
		if radii := &l.tiers[i]; t.projection == nil {
			margin := 2 * normalize.Roundoff * (p.Norm + neighbor)
			radii.outer, radii.inner = outer+margin, inner-margin
		} else {
			radii.outer, radii.inner = outer+t.projection.Error(p.Norm)+t.projection.Error(neighbor), -1
		}
	}
	s.noteRadius(query)
	return p.Norm <= normalize.MaxQueryNorm
}

func (s *searcher) Search(queries []int32, from tree.Node) {
	visits := s.visits[from.Level][:0]
	for _, query := range queries {
		visits = s.arrive(visits, query, from)
	}
	s.descend(visits, from)
}

func (s *searcher) arrive(visits []visit, query int32, node tree.Node) []visit {
	l, touched := &s.limits[query], tree.EveryChild
	if node.Level > 1 || l.ball.Outer <= l.futile {
		touched, _ = kernel.Boxes(nil, &l.ball, s.Under(node))
	}
	if touched = s.sink.Keep(query, node, touched&s.Children(node)); touched != 0 {
		visits = append(visits, visit{query, touched})
	}
	return visits
}

// descend takes all queries through the tree together, so that a frame is loaded once for them all.
func (s *searcher) descend(visits []visit, node tree.Node) {
	s.visits[node.Level] = visits
	if node.Level == 1 {
		s.scanFrame(visits, node.Index)
		return
	}
	var touched uint16
	for _, v := range visits {
		touched |= v.children
	}
	for ; touched != 0 && !s.sink.Stopped(); touched &= touched - 1 {
		child := bits.TrailingZeros16(touched)
		below := s.visits[node.Level-1][:0]
		for _, v := range visits {
			if v.children>>child&1 != 0 {
				below = s.arrive(below, v.query, node.Child(child))
			}
		}
		s.descend(below, node.Child(child))
	}
}
