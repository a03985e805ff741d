package direct

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// A tile's lists are made as in TreeNSearch: the points near the tile are packed together once, and each
// query is tested against them without a branch. While that repays it, the tile is halved first, and
// each half packs the candidates that are near it.

const (
	// Past these, packing would overflow the cache, or cost more than it saves.
	mostBlocks, mostBlocksPerQuery = 256, 8
	maxHalvings                    = 5
)

// lists is a tile's memory for making lists. Its coordinates are float32, whatever the filter's are.
type lists struct {
	*filter.Lister
	frames  []frame
	hits    [tree.FanOut]kernel.Hit
	ball    kernel.Ball[float32]
	centers *kernel.Tile[float32]
	// levels are the candidates of the tile, of one of its halves, and so on.
	levels [maxHalvings + 1]kernel.Candidates
	// reach is the radius of the ball, which only steers the halving.
	reach   float32
	listing kernel.Listing
	// found is for the lists of a Lister without Room.
	ids, found, maybe, sure []int32
}

type frame struct {
	index  int
	blocks uint16
}

// framePositions labels the points of a frame.
var framePositions = func() (positions [tree.FramePoints]int32) {
	for i := range positions {
		positions[i] = int32(i)
	}
	return positions
}()

func (t *tile[F, S]) List(lister *filter.Lister) bool {
	l := &t.lists
	l.Lister, l.frames = lister, l.frames[:0]
	most := min(mostBlocks, 32+mostBlocksPerQuery*t.queries.Len)
	blocks := most - t.findFrames(t.Root(), most)
	if blocks > most {
		return false
	}
	l.makeRoom((blocks+2)*tree.BlockSize, t.Dims)
	if t.exact && !t.packNearby() {
		return false
	} else if !t.exact {
		packRounded(any(t).(*tile[float32, float32]))
	}
	t.sink.Work.Blocks += blocks
	l.setOmissions(t.queries.Positions)
	t.halve(0, tree.EveryPoint>>(tree.BlockSize-t.queries.Len))
	l.Lister = nil
	return true
}

var noLabels = [tree.BlockSize]int32(slices.Repeat([]int32{-1}, tree.BlockSize))

func (l *lists) setOmissions(positions []int) {
	l.listing.After, l.listing.Except = noLabels, noLabels
	own := &l.listing.Except
	switch l.Omit {
	case filter.OmitNone:
		return
	case filter.OmitEarlier:
		own = &l.listing.After
	}
	for i, position := range positions {
		own[i] = int32(position)
	}
}

// findFrames appends the blocks under a node that the tile touches, and returns how many more there is room for.
func (t *tile[F, S]) findFrames(node tree.Node, room int) int {
	touched, _ := kernel.Boxes(nil, &t.ball, t.Under(node))
	if touched = t.sink.Keep(filter.WholeTile, node, touched&t.Children(node)); t.lists.Omit == filter.OmitEarlier {
		touched &= node.From(t.home)
	}
	if node.Level == 1 && touched != 0 {
		t.lists.frames = append(t.lists.frames, frame{node.Index, touched})
		return room - bits.OnesCount16(touched)
	}
	for ; touched != 0 && room >= 0; touched &= touched - 1 {
		room = t.findFrames(node.Child(bits.TrailingZeros16(touched)), room)
	}
	return room
}

func (l *lists) makeRoom(points, dims int) {
	if l.levels[0].Len = 0; points <= l.levels[0].Stride {
		return
	}
	stride := 1<<bits.Len(uint(points)) + kernel.Lanes
	for i := range l.levels {
		l.levels[i] = kernel.Candidates{Columns: make([]float32, dims*stride), Labels: make([]int32, stride), Stride: stride}
	}
	l.ids, l.found, l.maybe, l.sure = make([]int32, stride), make([]int32, stride+1024), make([]int32, stride), make([]int32, stride)
}

// nearTile returns the live points of a frame that are near the tile, with its blocks numbered from 0.
func (t *tile[F, S]) nearTile(f frame) []kernel.Hit {
	hits := kernel.Points(t.lists.hits[:0], nil, &t.ball, t.columns[f.index*tree.FramePoints:], t.stride, f.blocks, 0, 0)
	for i := 0; i < len(hits) && (t.sink.Prunes || (f.index+1)*tree.FramePoints > t.Points); i++ {
		hits[i].Maybe &= t.sink.Live(int32(f.index*tree.FanOut) + hits[i].Block)
	}
	return hits
}

func packRounded(t *tile[float32, float32]) {
	l := &t.lists
	l.ball, l.centers, l.reach = t.ball, &t.centers, float32(min(t.queries.Outer, normalize.MaxRadius))
	for _, f := range l.frames {
		first := f.index * tree.FramePoints
		l.levels[0].Pack(t.nearTile(f), t.columns[first:], t.stride, t.Dims, framePositions[:], int32(first))
	}
}

// packNearby rounds exact coordinates, relative to the tile and scaled so that none exceeds 1. A query and
// a candidate then move by at most Roundoff on each axis. It returns false if that is too coarse.
func (t *tile[F, S]) packNearby() bool {
	l, c, extent := &t.lists, &t.lists.levels[0], 0.0
	for j := range t.Dims {
		if !math.IsInf(float64(t.ball.Period[j]), 1) {
			return false
		}
		extent = max(extent, float64(t.ball.Upper[j]-t.ball.Center[j]))
	}
	scale := math.Ldexp(1, -2-math.Ilogb(extent+t.queries.Outer))
	outer, margin := t.queries.Outer*scale, 2*normalize.Roundoff*float64(t.Dims)
	if !(outer > 64*margin && outer < 1) {
		return false
	}
	if l.centers == nil {
		l.centers = new(kernel.Tile[float32])
	}
	l.ball, l.reach = kernel.Ball[float32]{Dims: t.ball.Dims, Norm: t.norm, Extended: true}, float32(outer)
	filter.SetLimits(&l.ball, outer+margin, t.queries.Inner*scale-margin)
	for _, f := range l.frames {
		for _, hit := range t.nearTile(f) {
			for mask := hit.Maybe; mask != 0; mask &= mask - 1 {
				c.Labels[c.Len] = int32(f.index*tree.FramePoints + int(hit.Block)*tree.BlockSize + bits.TrailingZeros64(mask))
				c.Len++
			}
		}
	}
	for j := range t.Dims {
		origin, column, packed := float64(t.ball.Center[j]), t.columns[j*t.stride:], c.Columns[j*c.Stride:][:c.Len]
		for i, position := range c.Labels[:c.Len] {
			packed[i] = float32((float64(column[position]) - origin) * scale)
		}
		for i, x := range t.centers[j][:t.queries.Len] {
			l.centers[j][i] = float32((float64(x) - origin) * scale)
		}
		l.ball.Period[j] = float32(math.Inf(1))
		l.ball.Center[j], l.ball.Upper[j] = kernel.Bounds(&l.centers[j], tree.EveryPoint>>(tree.BlockSize-t.queries.Len))
	}
	return true
}

// halve lists the neighbors of some queries, which are in the ball's box, among the candidates of a level.
func (t *tile[F, S]) halve(level int, queries uint64) {
	l, c, axis := &t.lists, &t.lists.levels[level], 0
	for j := range t.Dims {
		if l.ball.Upper[j]-l.ball.Center[j] > l.ball.Upper[axis]-l.ball.Center[axis] {
			axis = j
		}
	}
	// Each query would be spared a share of the candidates. Packing one costs as much as testing it a few times.
	const packCost, fixedCost = 6, 1500
	width := l.ball.Upper[axis] - l.ball.Center[axis]
	spared := float32(bits.OnesCount64(queries)) * float32(c.Len) * (width / 2) / (width + 2*l.reach)
	if level == maxHalvings || !(spared > float32(packCost*c.Len+fixedCost)) {
		t.listEach(c, queries)
		return
	}
	lower := kernel.AtMost(l.centers[axis][:], l.ball.Center[axis]+width/2)
	for _, half := range [2]uint64{queries & lower, queries &^ lower} {
		if half != 0 {
			l.packHalf(level, half)
			t.halve(level+1, half)
		}
	}
}

func (l *lists) packHalf(level int, queries uint64) {
	dims := int(l.ball.Dims)
	for j := range dims {
		l.ball.Center[j], l.ball.Upper[j] = kernel.Bounds(&l.centers[j], queries)
	}
	from, to := &l.levels[level], &l.levels[level+1]
	to.Len = 0
	for first := 0; first < from.Len; first += tree.FramePoints {
		rest := tree.Shape{Points: from.Len - first}
		hits := kernel.Points(l.hits[:0], nil, &l.ball, from.Columns[first:], from.Stride, rest.Children(tree.Node{Level: 1}), 0, 0)
		if last := len(hits) - 1; last >= 0 {
			hits[last].Maybe &= rest.Existing(int(hits[last].Block))
			to.Pack(hits, from.Columns[first:], from.Stride, dims, from.Labels[first:], 0)
		}
	}
}

// lookUp is not inlined, so that its loop keeps all that it needs in registers.
//
//go:noinline
func lookUp(dst, positions []int32, ids []int64) {
	dst = dst[:len(positions)]
	for i, position := range positions {
		dst[i] = int32(ids[position])
	}
}

func (t *tile[F, S]) listEach(c *kernel.Candidates, queries uint64) {
	l, values := &t.lists, c.Labels
	if l.IDs != nil {
		values = l.ids
		lookUp(values, c.Labels[:c.Len], l.IDs)
	}
	*(*[kernel.ListStep]int32)(c.Labels[c.Len:]) = [kernel.ListStep]int32(noLabels[:])
	t.sink.Work.Blocks += bits.OnesCount64(queries) * c.Len / tree.BlockSize
	for queries != 0 {
		dst := l.found
		if l.Room != nil {
			dst = l.Room(c.Padded())
		}
		left, unsure := c.List(dst, values, &l.ball, l.centers, &l.listing, queries)
		for ; queries != left; queries &= queries - 1 {
			query := bits.TrailingZeros64(queries)
			list := l.listing.Of(dst, query)
			if unsure>>query&1 != 0 {
				list = t.keepNeighbors(list, c, query)
			}
			l.Take(query, list)
		}
	}
}

// keepNeighbors asks the metric about those of a query's list that are near the boundary.
func (t *tile[F, S]) keepNeighbors(list []int32, c *kernel.Candidates, query int) []int32 {
	l, outer, count := &t.lists, t.lists.ball.Outer, 0
	c.List(l.maybe, c.Labels, &l.ball, l.centers, &l.listing, 1<<query)
	l.ball.Outer = l.ball.Inner
	c.List(l.sure, c.Labels, &l.ball, l.centers, &l.listing, 1<<query)
	l.ball.Outer = outer
	sure := l.listing.Of(l.sure, query)
	for i, position := range l.maybe[:len(list)] {
		if len(sure) > 0 && sure[0] == position {
			sure = sure[1:]
		} else if !t.sink.IsNeighbor(int32(query), position) {
			continue
		}
		list[count] = list[i]
		count++
	}
	return list[:count]
}
