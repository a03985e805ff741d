package batch

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/snn/internal/cover"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Dedupe returns each id's representative, or -1 if it has been removed.
//
// The pairs of sparse blocks are found by a join. Crowded blocks have too many, but few kept points, and
// only those are searched.
func (j *Job[T]) Dedupe() ([]int, error) {
	if j.now.NextID > math.MaxInt32 {
		return nil, fmt.Errorf("%w: the result has a place for each of %d ids; the limit is %d", live.ErrTooLarge, j.now.NextID, math.MaxInt32)
	}
	j.Filter.Ordered = true
	spans := j.spans()
	j.total += j.now.NextID
	crowded, err := j.findCrowded(spans)
	if err != nil {
		return nil, err
	}
	c := cover.New(j.now.NextID, min(j.index.Config().Workers, len(spans)))
	err = j.each(len(spans), func(s *scan.Scanner[T], worker, i int) error {
		return j.tally(j.filePairs(s, spans[i], crowded, c, worker), 0)
	})
	if err != nil {
		return nil, err
	}
	keepers := newKeepers(j, c)
	defer keepers.release()
	return c.Of, c.Resolve(keepers.search, func(done int) error { return j.tally(j.now.Len+done-j.done, 0) })
}

// findCrowded counts the neighbors that one point of each block has in its frame. That is a noisy measure, so
// it goes by a span's mean unless a block stands out.
func (j *Job[T]) findCrowded(spans []span) ([]*tree.Marks, error) {
	crowded := make([]*tree.Marks, len(j.parts))
	for number, p := range j.parts {
		crowded[number] = tree.NewMarks(p.Shape)
	}
	return crowded, j.each(len(spans), func(s *scan.Scanner[T], _, i int) error {
		sp := spans[i]
		p := j.parts[sp.part]
		// A join in few dimensions costs more for each pair, and less for each point, than a search.
		many := 2 * tree.BlockSize
		if scan.Joins(p) {
			many = 13
		}
		var counts [tree.FanOut]int
		total := 0
		for block := sp.from; block < sp.to; block++ {
			if mask := p.Mask(block); mask != 0 {
				position := block*tree.BlockSize + bits.TrailingZeros64(mask)
				s.Begin(1)
				s.Set(0, p.Rows[position*j.space.Dim:][:j.space.Dim], j.space.Reported(j.radius))
				s.SetNumber(0, int(p.IDs[position]))
				counts[block-sp.from] = query.CountUnder(s, p, tree.Over(block, 1))[0]
				total += counts[block-sp.from]
			}
		}
		for i, count := range counts[:sp.to-sp.from] {
			if max(count/2, total/(sp.to-sp.from)) >= many {
				crowded[sp.part].Mark(sp.from + i)
			}
		}
		return nil
	})
}

// filePairs files every pair of a span's sparse blocks that no earlier span files. It returns the span's points.
func (j *Job[T]) filePairs(s *scan.Scanner[T], sp span, crowded []*tree.Marks, c *cover.Cover, worker int) (points int) {
	p, file := j.parts[sp.part], c.File(worker)
	spec := &join.Spec{Omit: filter.OmitEarlier, Own: sp.part, IDs: true}
	spec.TakeList = func(q int, neighbors []int32) { file.Add(int32(p.IDs[spec.Positions[q]]), neighbors) }
	var ids []int32
	spec.TakeMatches = func(q int, matches []query.Match) {
		ids = memory.Sized(ids, query.Size(matches))
		join.FillShortIDs(s, ids, matches)
		spec.TakeList(q, ids)
	}
	sparse := func(block int) uint64 {
		mask := p.Mask(block)
		if points += bits.OnesCount64(mask); !crowded[sp.part].Has(block) {
			return mask
		}
		for ; mask != 0; mask &= mask - 1 {
			c.Search(int(p.IDs[block*tree.BlockSize+bits.TrailingZeros64(mask)]))
		}
		return 0
	}
	join.EachGroup(s, p, sp.from, sp.to, j.space.Reported(j.radius), sparse, func(positions []int) bool {
		spec.Positions = positions
		join.Run(s, spec)
		matches := query.EarlierAmong(s, sp.part, positions, crowded)
		for i := range matches {
			spec.TakeMatches(int(matches[i].Query), matches[i:i+1])
		}
		return true
	})
	return points
}
