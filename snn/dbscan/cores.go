package dbscan

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// counter counts a group's neighbors until each query has enough.
type counter[T snn.Float] struct {
	*group[T]
	weights   []float64
	minPoints float64
	// stopAt is a total that can only grow from there.
	stopAt float64
	// counted is a frame of the own part that is done, or -1.
	counted int
	totals  [scan.MaxGroup]total
	counts  [scan.MaxGroup]int
	// inBlock has a tile's neighbors in its own block, by point.
	inBlock [blockSize]uint64
	plan    scan.Plan
}

// total is a sum that keeps what rounding takes from it, so that it does not depend on the order
// in which the index happens to hold the neighbors.
type total struct{ sum, lost float64 }

func (t *total) add(weight float64) {
	sum := t.sum + weight
	part := sum - t.sum
	t.lost += (t.sum - (sum - part)) + (weight - part)
	t.sum = sum
}

func (t *total) value() float64 { return t.sum + t.lost }

func (r *run[T]) findCores(minPoints float64, weights []float64) error {
	stopAt := minPoints
	if len(weights) > 0 && slices.Min(weights) < 0 {
		stopAt = math.Inf(1)
	}
	alive := func(part, block int) uint64 { return r.parts[part].Mask(block) }
	return r.eachGroup(alive, func(g *group[T]) func() {
		c := &counter[T]{group: g, weights: weights, minPoints: minPoints, stopAt: stopAt}
		c.plan = scan.Plan{Pruner: c, Taker: c, Eager: true}
		return c.classify
	})
}

// classify marks a group's core and border points. A tile also joins those of its core
// points that have met in its own block.
func (c *counter[T]) classify() {
	state, size := &c.state[c.own], len(c.positions)
	c.enter(c.own)
	tiled := c.s.Tiled() && c.parts[c.own].Index.Ties.Copies(tree.Over(c.block(), 1)).Uniform>>(c.block()%tree.FanOut)&1 == 0
	if c.weights == nil && float64(size) >= c.minPoints && c.s.Tight() {
		// All are neighbors of each other, and enough (Wang, Gu and Shun).
		all := c.parts[c.own].Mask(c.block())
		state.core[c.block()], c.inBlock[bits.TrailingZeros64(all)] = all, all
		c.linkBlock(true)
		return
	}
	hasImages := c.s.HasImages() // from which a point may have neighbors in the block that it never meets
	clear(c.totals[:size])
	clear(c.counts[:size])
	clear(c.inBlock[:])
	c.count()
	// A query can have enough, from a run of copies, before it meets its own block.
	complete := !hasImages
	for i, position := range c.positions {
		complete = complete && c.inBlock[position%blockSize] != 0
		if c.totals[i].value() >= c.minPoints {
			state.core[position/blockSize] |= 1 << (position % blockSize)
		} else if c.counts[i] > 1 {
			state.border[position/blockSize] |= 1 << (position % blockSize)
		}
	}
	if tiled {
		c.linkBlock(complete)
	}
}

// count starts with the queries' own frame, where most find enough.
func (c *counter[T]) count() {
	c.counted = -1
	c.s.ScanUnder(&c.plan, tree.Over(c.block(), 1))
	c.counted = c.block() / tree.FanOut
	c.s.Scan(&c.plan)
	c.counted = -1
	for part := range c.parts {
		if part != c.own {
			c.enter(part)
			c.s.Scan(&c.plan)
		}
	}
}

// linkBlock makes a set of each connected group of a tile's core points. No other goroutine has met them yet.
func (c *counter[T]) linkBlock(complete bool) {
	state, block := &c.state[c.own], c.block()
	first := state.first + uint32(block*blockSize)
	for left := state.core[block]; left != 0; {
		root := first + uint32(bits.TrailingZeros64(left))
		reached := left & -left
		for front := reached; front != 0 && reached != left; {
			fresh := c.inBlock[bits.TrailingZeros64(front)%blockSize] & left &^ reached
			reached, front = reached|fresh, front&(front-1)|fresh
		}
		if reached == state.core[block] {
			state.summary[0][block].Store(root)
		}
		for left &^= reached; reached != 0; reached &= reached - 1 {
			c.sets[first+uint32(bits.TrailingZeros64(reached))] = root
		}
	}
	state.linked[block] = complete
}

// Keep implements scan.Pruner.
func (c *counter[T]) Keep(_ int32, node tree.Node, children uint16) uint16 {
	switch {
	case node.Level == 1 && node.Index == c.counted:
		return 0
	case node.Level == 2 && c.counted >= 0 && node.Index == c.counted/tree.FanOut:
		return children &^ (1 << (c.counted % tree.FanOut))
	}
	return children
}

// Take implements scan.Taker.
func (c *counter[T]) Take(hits []kernel.Hit) {
	for i := range hits {
		hit := &hits[i]
		count := bits.OnesCount64(hit.Sure)
		if position := c.positions[hit.Query]; int(hit.Block) == position/blockSize && c.at == c.own {
			c.inBlock[position%blockSize] = hit.Sure
		}
		c.counts[hit.Query] += count
		if c.weights == nil {
			c.totals[hit.Query].sum += float64(count)
		} else {
			ids := c.parts[c.at].IDs[int(hit.Block)*blockSize:]
			for mask := hit.Sure; mask != 0; mask &= mask - 1 {
				c.totals[hit.Query].add(c.weights[ids[bits.TrailingZeros64(mask)]])
			}
		}
		if c.totals[hit.Query].value() >= c.stopAt {
			c.s.Skip(hit.Query, true)
		}
	}
}
