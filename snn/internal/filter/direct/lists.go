package direct

import (
	"math"
	"math/bits"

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
	reach            float32
	ids, found, sure []int32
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
	var queries [tree.BlockSize]uint8
	for i := range queries {
		queries[i] = uint8(i)
	}
	t.halve(0, queries[:t.queries.Len])
	l.Lister = nil
	return true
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
	l.ids, l.found, l.sure = make([]int32, stride), make([]int32, stride+1024), make([]int32, stride)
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
func (t *tile[F, S]) halve(level int, queries []uint8) {
	l, c, axis := &t.lists, &t.lists.levels[level], 0
	for j := range t.Dims {
		if l.ball.Upper[j]-l.ball.Center[j] > l.ball.Upper[axis]-l.ball.Center[axis] {
			axis = j
		}
	}
	// Each query would be spared a share of the candidates. Packing one costs as much as testing it a few times.
	const packCost, fixedCost = 6, 1500
	width := l.ball.Upper[axis] - l.ball.Center[axis]
	spared := float32(len(queries)) * float32(c.Len) * (width / 2) / (width + 2*l.reach)
	if level == maxHalvings || !(spared > float32(packCost*c.Len+fixedCost)) {
		t.listEach(c, queries)
		return
	}
	middle, lower := l.ball.Center[axis]+width/2, 0
	for i, query := range queries {
		queries[i] = queries[lower]
		queries[lower] = query
		lower += int(kernel.Bit(l.centers[axis][query%tree.BlockSize] < middle))
	}
	for _, half := range [2][]uint8{queries[:lower], queries[lower:]} {
		if len(half) > 0 {
			l.packHalf(level, half)
			t.halve(level+1, half)
		}
	}
}

func maskOf(queries []uint8) (mask uint64) {
	for _, query := range queries {
		mask |= 1 << (query % tree.BlockSize)
	}
	return mask
}

func (l *lists) packHalf(level int, queries []uint8) {
	chosen, dims := maskOf(queries), int(l.ball.Dims)
	for j := range dims {
		l.ball.Center[j], l.ball.Upper[j] = kernel.Bounds(&l.centers[j], chosen)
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

func (t *tile[F, S]) listEach(c *kernel.Candidates, queries []uint8) {
	l, labels := &t.lists, c.Labels
	if l.IDs != nil {
		labels = l.ids
		lookUp(labels, c.Labels[:c.Len], l.IDs)
	}
	for i := c.Len; i%kernel.ListStep != 0; i++ {
		c.Labels[i], labels[i] = -1, -1
	}
	t.sink.Work.Blocks += len(queries) * c.Len / tree.BlockSize
	// The lists wait for each other, since reading one just after its overlapping stores would stall.
	var ends [tree.BlockSize + 1]int
	// Ids say nothing of what is earlier. So the queries go in order, and each blanks the labels up to its own.
	blanks, blanked := l.IDs != nil && l.Omit == filter.OmitEarlier, 0
	if blanks {
		for i, left := 0, maskOf(queries); left != 0; i, left = i+1, left&(left-1) {
			queries[i] = uint8(bits.TrailingZeros64(left))
		}
	}
	for len(queries) > 0 {
		done := 0
		for ; done < len(queries) && ends[done]+c.Len+kernel.ListStep <= len(l.found); done++ {
			for ; blanks && blanked < c.Len && int(c.Labels[blanked]) <= t.queries.Positions[queries[done]]; blanked++ {
				labels[blanked] = -1
			}
			ends[done+1] = ends[done] + t.listOne(l.found[ends[done]:], c, labels, int(queries[done]))
		}
		for i, query := range queries[:done] {
			l.Take(int(query), l.found[ends[i]:ends[i+1]])
		}
		queries = queries[done:]
	}
}

func (t *tile[F, S]) listOne(dst []int32, c *kernel.Candidates, labels []int32, query int) int {
	l := &t.lists
	after, self, afterLabel, selfLabel := int32(-1), int32(-1), int32(-1), int32(-1)
	switch l.Omit {
	case filter.OmitEarlier:
		if after = int32(t.queries.Positions[query]); l.IDs == nil {
			afterLabel = after
		}
	case filter.OmitSelf:
		if self, selfLabel = int32(t.queries.Positions[query]), int32(t.queries.Positions[query]); l.IDs != nil {
			selfLabel = int32(l.IDs[self])
		}
	}
	if count, sure := c.List(dst, labels, &l.ball, l.centers, query, afterLabel, selfLabel); sure {
		return count
	}
	return t.listByMetric(dst, c, query, after, self)
}

// listByMetric lists a query's neighbors again, and asks the metric about those near the boundary.
func (t *tile[F, S]) listByMetric(dst []int32, c *kernel.Candidates, query int, after, self int32) (count int) {
	l := &t.lists
	maybe, _ := c.List(dst, c.Labels, &l.ball, l.centers, query, after, self)
	outer := l.ball.Outer
	l.ball.Outer = l.ball.Inner
	inside, _ := c.List(l.sure, c.Labels, &l.ball, l.centers, query, after, self)
	l.ball.Outer = outer
	sure := l.sure[:inside]
	for _, position := range dst[:maybe] {
		if len(sure) > 0 && sure[0] == position {
			sure = sure[1:]
		} else if !t.sink.IsNeighbor(int32(query), position) {
			continue
		}
		if dst[count] = position; l.IDs != nil {
			dst[count] = int32(l.IDs[position])
		}
		count++
	}
	return count
}
