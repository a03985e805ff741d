package scan

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/lattice"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// together is the state of a group that may go through a filter as one tile.
type together[T kernel.Float] struct {
	wanted bool
	// own is nil, or the part whose points at positions the queries are.
	own       *part.Part[T]
	positions []int
	// unset says that those queries, which have the radius, are yet to be set. A tile that only makes lists seldom needs them.
	unset   bool
	radius  float64
	queries filter.TileQueries
	// tile is nil unless the current part's filter has taken them.
	tile filter.Tile
	// shifts are the tile's other images in a skewed cell, and shift the one in hand, in the part's units.
	shifts []lattice.Vector
	shift  lattice.Vector
	// What Bin counts by.
	bins  filter.Bins
	radii []float64
	// What HomesOf looks up.
	coordinates []float64
	// The points of a shortlist.
	rows []T
	ids  [kernel.MaxShortlist]int64
}

// Joins reports whether a part takes tiles. Its own points are then best asked about a block at a time.
func Joins[T kernel.Float](p *part.Part[T]) bool {
	return p.Index != nil && p.Index.Joiner != nil
}

// SetPoints starts a group whose queries are the points of a part at the given positions, in rising
// order. If those are in one block, the group is a tile.
func (s *Scanner[T]) SetPoints(p *part.Part[T], positions []int, radius float64) {
	s.Begin(len(positions))
	t := &s.together
	t.wanted = positions[0]/tree.BlockSize == positions[len(positions)-1]/tree.BlockSize
	t.own, t.positions, t.radius, t.unset = p, positions, radius, true
}

func (s *Scanner[T]) setOwn() {
	t := &s.together
	for i, position := range t.positions {
		s.Set(i, t.own.Rows[position*s.Space.Dim:][:s.Space.Dim], t.radius)
	}
	t.unset = false
}

// Together makes the group a tile: at most a block of queries, near each other and with one radius.
func (s *Scanner[T]) Together() { s.together.wanted = true }

// IsTile reports whether the group is a tile.
func (s *Scanner[T]) IsTile() bool { return s.together.wanted }

// Tiled reports whether the group goes through the current part as a tile.
func (s *Scanner[T]) Tiled() bool { return s.together.tile != nil }

// Tight reports whether the queries are points of the current part, and are known to be neighbors of
// every point of their block.
func (s *Scanner[T]) Tight() bool { return s.Tiled() && s.together.tile.Tight() }

// List gives a lister each query's neighbors in the current part, or does nothing and returns false. It
// leaves out those that ScanOtherImages finds.
func (s *Scanner[T]) List(lister *filter.Lister) bool {
	if !s.Tiled() {
		return false
	}
	s.follow(&noPlan)
	return s.together.tile.List(lister)
}

// Shortlist gives take the k nearest points of the current part, not quite in order, for those queries
// of a tile for which the filter's guess proves right. The queries' radii are infinite.
func (s *Scanner[T]) Shortlist(k int, take func(query int, ids []int64, distances []float64)) {
	if !s.Tiled() || k >= kernel.MaxShortlist {
		return
	}
	t, p, dim := &s.together, s.part, s.Space.Dim
	t.rows = memory.Sized(t.rows, k*dim)
	s.follow(&noPlan)
	t.tile.Shortlist(k, func(query int, positions []int32, beyond float64) {
		rows, ids := t.rows, p.IDs[positions[0]:][:1]
		if k == 1 {
			rows = p.Rows[int(positions[0])*dim:]
		} else {
			ids = t.ids[:k]
			for i, position := range positions {
				ids[i] = p.IDs[position]
				for j, x := range p.Rows[int(position)*dim:][:dim] {
					rows[i*dim+j] = x
				}
			}
		}
		q := s.prepared(int32(query))
		s.meter.Measure(&s.distances, &q.Query, rows, 1<<k-1)
		s.sink.Work.Measured += k
		if radius := slices.Max(s.distances[:k]); radius <= math.MaxFloat64 {
			if s.Space.Lattice != nil {
				if q.shifts = s.appendShifts(q.shifts[:0], q, radius); len(q.shifts) > 0 {
					return
				}
			}
			if outer, _ := s.meter.Radii(&q.Query, radius, s.index.Survey); s.index.Length(outer)+s.index.Underflow < beyond {
				take(query, ids, s.distances[:k])
			}
		}
	})
}

func (s *Scanner[T]) loadTile() bool {
	t, index := &s.together, s.index
	if !Joins(s.part) {
		return false
	}
	outer, inner := s.tileRadii(s.Radius(0))
	t.queries = filter.TileQueries{
		Source: (*stage[T])(s), Len: len(s.queries), Outer: index.Length(outer) + index.Underflow, Inner: index.Length(inner) - index.Underflow,
	}
	if t.own == s.part {
		t.queries.Positions = t.positions
	}
	t.tile, t.shifts = index.Joiner.LoadTile(&s.Cache, &t.queries, &s.sink), t.shifts[:0]
	if s.Tiled() && s.Space.Lattice != nil && !s.findTileShifts(outer) {
		s.unload()
	}
	return s.Tiled()
}

// tileRadii returns radii between embedded points that hold for all the queries.
func (s *Scanner[T]) tileRadii(radius float64) (outer, inner float64) {
	switch {
	case radius > math.MaxFloat64:
		return radius, radius
	case s.together.own == s.part || s.Space.Period == nil:
		return s.meter.Radii(nil, radius, s.index.Survey)
	}
	inner = math.Inf(1)
	for i := range s.queries {
		own, ownInner := s.meter.Radii(&s.prepared(int32(i)).Query, radius, s.index.Survey)
		outer, inner = max(outer, own), min(inner, ownInner)
	}
	return outer, inner
}

// pruneTile is Prune for all of a tile's queries. It has them deal with copies one by one.
func (s *Scanner[T]) pruneTile(node tree.Node, children uint16) uint16 {
	if children &^= s.part.Empty(node); s.plan.Pruner != nil && children != 0 {
		children = s.plan.Pruner.Keep(filter.WholeTile, node, children)
	}
	uniform := children & s.index.Ties.Copies(node).Uniform
	if uniform == 0 || s.plan.Taker == nil || !s.index.Ties.HasCopies {
		return children
	}
	for queries := s.sink.Active; queries != 0; queries &= queries - 1 {
		(*stage[T])(s).Prune(int32(bits.TrailingZeros64(queries)), node, uniform)
	}
	return children &^ uniform
}

func (st *stage[T]) Live(block int32) uint64 { return st.part.Mask(int(block)) }

func (st *stage[T]) IsNeighbor(query, position int32) bool {
	return (*Scanner[T])(st).within(query, position/tree.BlockSize, 1<<(position%tree.BlockSize)) != 0
}

// noPlan takes no hits.
var noPlan Plan
