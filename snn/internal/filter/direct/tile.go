package direct

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/order"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// tile takes a box around its queries through the tree once, and tests them against the blocks it touches.
type tile[F, S kernel.Float] struct {
	*Filter[S]
	queries *filter.TileQueries
	sink    *filter.Sink
	// home is the queries' own block, or -1.
	home    int
	centers kernel.Tile[F]
	// ball is around the whole tile, and around is around the block in hand. They have the same limits.
	ball, around kernel.Ball[F]
	lists        lists
	shortlist    *shortlist
	bins         *bins[F]
	longest      float64 // of the queries
}

// LoadTile implements filter.Joiner.
func (f *Filter[S]) LoadTile(cache *memory.Cache, queries *filter.TileQueries, sink *filter.Sink) filter.Tile {
	if f.exact {
		return loadTile(memory.Cached[tile[float64, S]](cache), f, queries, sink)
	}
	return loadTile(memory.Cached[tile[float32, S]](cache), f, queries, sink)
}

// Homes implements filter.Joiner.
func (f *Filter[S]) Homes(homes []int32, points []float64) {
	order.Homes(homes, f.cuts, points, f.Dims, f.Blocks())
}

func loadTile[F, S kernel.Float](t *tile[F, S], f *Filter[S], queries *filter.TileQueries, sink *filter.Sink) filter.Tile {
	if t.home = -1; queries.Positions != nil {
		t.home = queries.Positions[0] / tree.BlockSize
		for j := range f.Dims {
			column, centers := f.columns[j*f.stride:], &t.centers[j]
			if queries.Len == tree.BlockSize && kernel.IsSingle[F]() == kernel.IsSingle[S]() {
				copy(centers[:], memory.As[F](column[queries.Positions[0]:]))
				continue
			}
			for i, position := range queries.Positions {
				centers[i] = F(column[position])
			}
		}
	} else {
		for i := range queries.Len {
			for j, x := range queries.Source.Precise(i) {
				t.centers[j][i] = F(x)
			}
		}
	}
	b, length := &t.ball, t.bound(f, queries.Len)
	// The queries share the error of the longest, which an outlier must not spoil for the rest.
	if math.IsNaN(length) || !f.exact && length > max(maxSingleQueryNorm, min(queries.Outer*0x1p16, maxPointNorm)) {
		return nil
	}
	if queries.Shift != nil {
		for j, shift := range queries.Shift {
			for i, x := range t.centers[j][:queries.Len] {
				t.centers[j][i] = F(float64(x) + shift)
			}
		}
		t.home, length = -1, length+t.bound(f, queries.Len) // they have been rounded at both places
	}
	probe := filter.Probe{Norm: length, Outer: queries.Outer, Inner: queries.Inner}
	if !setRadius(f, b, &probe) {
		return nil
	}
	t.Filter, t.queries, t.sink, t.around, t.longest = f, queries, sink, *b, probe.Norm
	return t
}

// bound puts the ball around the centers. It returns a length that none had before it was rounded, or NaN if
// their differences could overflow.
func (t *tile[F, S]) bound(f *Filter[S], count int) float64 {
	b, squares := &t.ball, 0.0
	b.Dims, b.Norm, b.Wraps, b.Extended = int32(f.Dims), f.norm, false, true
	for j := range f.Dims {
		b.Center[j], b.Upper[j] = kernel.Bounds(&t.centers[j], tree.EveryPoint>>(tree.BlockSize-count))
		b.Period[j] = F(math.Inf(1))
		largest := float64(max(b.Upper[j], -b.Center[j]))
		if squares += largest * largest; largest > 0x1p1022 {
			return math.NaN()
		}
	}
	return math.Sqrt(squares) * (1 + 2*normalize.Roundoff)
}

func (t *tile[F, S]) Box(axis int) (lo, hi float64) {
	return float64(t.ball.Center[axis]), float64(t.ball.Upper[axis])
}

func (t *tile[F, S]) Unload() { t.Filter = nil }

func (t *tile[F, S]) Tight() bool {
	if t.home < 0 {
		return false
	}
	_, inside := kernel.Boxes(nil, &t.ball, t.Under(tree.Over(t.home, 1)))
	return inside>>(t.home%tree.FanOut)&1 != 0
}

func (t *tile[F, S]) Search(node tree.Node) {
	sink := t.sink
	touched, inside := kernel.Boxes(nil, &t.ball, t.Under(node))
	touched = sink.Keep(filter.WholeTile, node, touched&t.Children(node))
	if home := uint16(1) << (uint(t.home) % tree.FanOut); t.home >= 0 && node == tree.Over(t.home, 1) && touched&home != 0 {
		t.cross(t.home, sink.Active)
		touched &^= home
	}
	touched, inside = touched&^inside, touched&inside
	for queries := sink.Active; queries != 0 && inside != 0; queries &= queries - 1 {
		sink.Accept(int32(bits.TrailingZeros64(queries)), node, inside)
		inside = t.stillWanted(node, inside)
	}
	for ; touched != 0 && sink.Active != 0 && !sink.Stopped(); touched &= touched - 1 {
		child := node.Child(bits.TrailingZeros16(touched))
		switch {
		case t.stillWanted(node, touched&-touched) == 0:
		case child.Level > 0:
			t.Search(child)
		default:
			for j := range t.Dims {
				lo, hi := t.Get(child, j)
				t.around.Center[j], t.around.Upper[j] = F(lo), F(hi)
			}
			for _, near := range kernel.Points(sink.Hits[len(sink.Hits):], nil, &t.around, t.centers.Columns(), tree.BlockSize, 1, 0, 0) {
				t.cross(child.Index, near.Maybe&sink.Active)
			}
		}
	}
}

// stillWanted prunes again, if the hits since the last time may have changed what is wanted.
func (t *tile[F, S]) stillWanted(node tree.Node, children uint16) uint16 {
	if t.sink.Eager && t.sink.Prunes {
		return t.sink.Prune(filter.WholeTile, node, children)
	}
	return children
}

// cross tests some of the queries against a block.
func (t *tile[F, S]) cross(block int, queries uint64) {
	t.sink.Work.Blocks += bits.OnesCount64(queries)
	t.sink.Hits = kernel.Crossed(t.sink.Hits, &t.ball, &t.centers, queries, t.columns[block*tree.BlockSize:], t.stride, int32(block))
	t.sink.EndFrame()
}
