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
	weights []float64
	// stopAt is a total that can only grow from there.
	stopAt float64
	// counted is a frame of the own part that is done, or -1.
	counted int
	totals  [scan.MaxGroup]total
	counts  [scan.MaxGroup]int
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
	return r.eachGroup(alive, func(g *group[T]) {
		c := &counter[T]{group: g, weights: weights, stopAt: stopAt, counted: -1}
		c.count()
		state := &r.state[g.own]
		for i, position := range g.positions {
			if c.totals[i].value() >= minPoints {
				state.core[position/blockSize] |= 1 << (position % blockSize)
			} else if c.counts[i] > 1 {
				state.border[position/blockSize] |= 1 << (position % blockSize)
			}
		}
	})
}

// count starts with the queries' own frame, where most find enough.
func (c *counter[T]) count() {
	plan, frame := &scan.Plan{Pruner: c, Taker: c, Eager: true}, tree.Over(c.positions[0]/blockSize, 1)
	c.enter(c.own)
	c.s.ScanUnder(plan, frame)
	c.counted = frame.Index
	c.s.Scan(plan)
	c.counted = -1
	for part := range c.parts {
		if part != c.own {
			c.enter(part)
			c.s.Scan(plan)
		}
	}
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
