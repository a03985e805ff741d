package sketch

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/invariants"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/codes"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// A lone query whose radius is too large for the boxes and the lead tier reads every point's codes, as fast as
// memory supplies them. It reads their nibbles first, and the whole tier only where many survive.

// planNibbles gives them to a part whose whole tier outgrows the cache, if they fit in half of its float32 rows.
func planNibbles[T kernel.Float](f *Filter, in *filter.Input[T]) {
	const leastBytes, sampleRows, boxBytes = 3 << 20, 512, 3
	width, held := in.Space.Width(), boxBytes
	for _, t := range f.tiers {
		held += t.BlockBytes() / tree.BlockSize
	}
	// An id takes 8 of the 16 bytes that a point may have besides.
	fits := held+codes.NibbleBytes(width) <= 2*in.Space.Dim+8
	large := in.Len*width >= leastBytes || invariants.Enabled // so that small tests have them
	if kernel.HasNibbles() && f.rowCodes == nil && width <= codes.MaxNibbleWidth && fits && large {
		if f.nibbles = codes.PlanNibbles(in.Sample(sampleRows), width); f.nibbles != nil {
			f.nibbles.MakeRoom(in.Arena, in.Len)
		}
	}
}

// nibblePass is a lone query's state.
type nibblePass struct {
	query codes.NibbleQuery
	lane  kernel.Lane
	// encoded and limited say that query is the one loaded, and has its present radius.
	encoded, limited bool
	// gain counts the blocks that were spared the whole tier, less those that needed it too.
	gain int
}

// scanNibbles narrows the lone query's visit to a cell, if no tier has and that is likely to repay.
func (s *searcher) scanNibbles(frame int) {
	// Nibbles blur distances by a tenth of the spread, which a small radius cannot bear.
	const leastRadius, patience = 0.5, 8 * tree.FanOut
	p, v, whole := &s.nibblePass, &s.inCell[0], len(s.tiers)-1
	outer := s.limits[0].tiers[whole].outer
	if v.children == 0 || s.results[0].Lane != nil || outer < leastRadius*s.nibbles.Spread() || p.gain < -patience {
		return
	}
	if !p.encoded {
		s.nibbles.SetQuery(&p.query, s.queries.Row(0))
	}
	if !p.limited {
		s.nibbles.SetRadius(&p.query, outer)
	}
	p.encoded, p.limited = true, true
	s.nibbles.Scan(&p.lane.Maybe, &p.query, frame, v.children)
	p.gain += bits.OnesCount16(v.children)
	for left := v.children; left != 0; left &= left - 1 {
		v.children &^= left & -left & uint16(kernel.Bit(p.lane.Maybe[bits.TrailingZeros16(left)] != 0)-1)
	}
	if s.results[0].Lane = &p.lane; s.repays(&s.tiers[whole], &p.lane, v.children) {
		p.gain -= 2 * bits.OnesCount16(v.children)
	}
}
