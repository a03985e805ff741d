package direct

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// A tile takes all its radii through the tree together. Each node keeps those that may pass through it, and
// is counted whole once there are none.

// bins is a tile's memory for counting.
type bins[F kernel.Float] struct {
	*filter.Bins
	// outer and inner are a ball's limits for each radius.
	outer, inner []F
	// own is the queries' block if only later points count, or -1.
	own  int
	hits [tree.BlockSize + tree.FanOut]kernel.Hit
	sums [tree.BlockSize]F
	// A sum in cell c is past the outer limits of the first before[c] radii. It is filled when scale is set.
	before [1024]int32
	scale  F
}

func (t *tile[F, S]) Bin(wanted *filter.Bins) {
	if t.bins == nil {
		t.bins = new(bins[F])
	}
	b, count := t.bins, len(wanted.Outer)
	b.Bins, b.outer, b.inner, b.own, b.scale = wanted, memory.Sized(b.outer, count), memory.Sized(b.inner, count), -1, 0
	if wanted.LaterOnly {
		b.own = t.queries.Positions[0] / tree.BlockSize
	}
	// The margin of the largest radius holds for all.
	ball := t.ball
	margin := setMargin(t.Filter, &ball, &filter.Probe{Norm: t.longest, Outer: t.queries.Outer})
	for k := range count {
		filter.SetLimits(&ball, wanted.Outer[k]+margin, wanted.Inner[k]-margin)
		b.outer[k], b.inner[k] = ball.Outer, ball.Inner
	}
	t.binNode(&ball, t.Root(), 0, count)
	b.Bins = nil
}

// binNode counts the pairs under a node, which are known to belong in the bins from first to last.
func (t *tile[F, S]) binNode(ball *kernel.Ball[F], node tree.Node, first, last int) {
	b, children := t.bins, t.Children(node)
	whole := tree.EveryChild
	if b.own >= 0 {
		children, whole = children&node.From(b.own), node.After(b.own)
	}
	var firsts, lasts [tree.FanOut]int
	for i := range firsts {
		firsts[i], lasts[i] = first, last
	}
	for k, open := first, children; k < last && open != 0; k++ {
		ball.Outer, ball.Inner = b.outer[k], b.inner[k]
		touched, inside := kernel.Boxes(nil, ball, t.Under(node))
		for rest := open &^ touched; rest != 0; rest &= rest - 1 {
			firsts[bits.TrailingZeros16(rest)%tree.FanOut] = k + 1
		}
		for rest := open & touched & inside; rest != 0; rest &= rest - 1 {
			lasts[bits.TrailingZeros16(rest)%tree.FanOut] = k
		}
		open &^= touched & inside
	}
	for rest := children; rest != 0; rest &= rest - 1 {
		switch i := bits.TrailingZeros16(rest); {
		case firsts[i] == len(b.outer):
			children &^= 1 << i
		case firsts[i] == lasts[i] && whole>>i&1 != 0:
			b.Counts[firsts[i]] += int64(t.queries.Len) * int64(b.Source.LiveUnder(node.Child(i)))
			children &^= 1 << i
			t.sink.Work.Subtrees++
		}
	}
	for rest := t.sink.Keep(filter.WholeTile, node, children); rest != 0 && !t.sink.Stopped(); rest &= rest - 1 {
		if i := bits.TrailingZeros16(rest); node.Level > 1 {
			t.binNode(ball, node.Child(i), firsts[i], lasts[i])
		} else {
			t.binBlock(ball, node.Child(i), firsts[i], lasts[i])
		}
	}
}

func (t *tile[F, S]) binBlock(ball *kernel.Ball[F], node tree.Node, first, last int) {
	b, block := t.bins, node.Index
	// partners marks the points that count for each query.
	var partners [tree.BlockSize]uint64
	live, pairs := t.sink.Live(int32(block)), 0
	for i := range t.queries.Len {
		if partners[i] = live; block == b.own {
			partners[i] &= tree.EveryPoint << (t.queries.Positions[i] % tree.BlockSize) << 1
		}
		pairs += bits.OnesCount64(partners[i])
	}
	// All start in the last bin, and move down.
	if b.Counts[last] += int64(pairs); first == last {
		return
	}
	around := t.around
	around.Outer = b.outer[last-1]
	for j := range t.Dims {
		lo, hi := t.Get(node, j)
		around.Center[j], around.Upper[j] = F(lo), F(hi)
	}
	var queries uint64
	for _, near := range kernel.Points(b.hits[:0], nil, &around, t.centers.Columns(), tree.BlockSize, 1, 0, 0) {
		queries = near.Maybe & t.sink.Active
	}
	// A comparison of a whole block for each radius costs less than looking its points up, while they are few.
	const fewRadii = 24
	if last-first > fewRadii {
		t.lookUpBins(ball, block, queries, &partners, first, last)
		return
	}
	for k := last - 1; k >= first && queries != 0; k-- {
		t.sink.Work.Blocks += bits.OnesCount64(queries)
		ball.Outer, ball.Inner = b.outer[k], b.inner[k]
		hits := kernel.Crossed(b.hits[:0], ball, &t.centers, queries, t.columns[block*tree.BlockSize:], t.stride, int32(block))
		within := 0
		queries = 0
		for i := range hits {
			hit := &hits[i]
			query := uint(hit.Query) % tree.BlockSize
			within, queries = within+bits.OnesCount64(hit.Sure&partners[query]), queries|1<<query
			for unsure := hit.Maybe &^ hit.Sure & partners[query]; unsure != 0; unsure &= unsure - 1 {
				within += int(kernel.Bit(b.Source.BinOf(hit.Query, int32(block*tree.BlockSize+bits.TrailingZeros64(unsure))) <= k))
			}
		}
		b.Counts[k+1], b.Counts[k] = b.Counts[k+1]-int64(within), b.Counts[k]+int64(within)
	}
}

// lookUpBins moves the pairs of some queries with a block from the last bin to their own.
func (t *tile[F, S]) lookUpBins(ball *kernel.Ball[F], block int, queries uint64, partners *[tree.BlockSize]uint64, first, last int) {
	b, one := t.bins, *ball
	if b.scale == 0 {
		b.fillCells()
	}
	outer, inner, counts := b.outer, b.inner[:len(b.outer)], b.Counts
	for one.Extended, one.Outer = false, outer[last-1]; queries != 0; queries &= queries - 1 {
		query := bits.TrailingZeros64(queries)
		for j := range t.Dims {
			one.Center[j] = t.centers[j][query]
		}
		t.sink.Work.Blocks++
		for _, hit := range kernel.Points(b.hits[:0], &b.sums, &one, t.columns[block*tree.BlockSize:], t.stride, 1, 0, 0) {
			mask := hit.Maybe & partners[query]
			for counts[last] -= int64(bits.OnesCount64(mask)); mask != 0; mask &= mask - 1 {
				i := bits.TrailingZeros64(mask) % tree.BlockSize
				sum := b.sums[i]
				k := max(int(b.before[b.cell(sum)]), first)
				for sum > outer[k] {
					k++
				}
				if sure := sum <= inner[k]; !sure {
					k = b.Source.BinOf(int32(query), int32(block*tree.BlockSize+i))
				}
				counts[k]++
			}
		}
	}
}

// cell never falls as a sum rises.
func (b *bins[F]) cell(sum F) uint {
	if scaled := sum * b.scale; scaled < F(len(b.before)) {
		return uint(int32(scaled)) % uint(len(b.before))
	}
	return uint(len(b.before) - 1)
}

func (b *bins[F]) fillCells() {
	b.scale = 1
	for _, limit := range b.outer {
		if scale := F(len(b.before)) / limit; scale > 0 && !math.IsInf(float64(scale), 1) {
			b.scale = scale
		}
	}
	k := 0
	for c := range b.before {
		for k < len(b.outer) && b.cell(b.outer[k]) < uint(c) {
			k++
		}
		b.before[c] = int32(k)
	}
}
