package batch

import (
	"fmt"
	"math"

	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/scan"
)

// Lists finds every point's neighbors, itself left out, for lists that have been reset.
func (j *Job[T]) Lists(dst *Lists) error {
	if j.now.NextID > math.MaxInt32 {
		return fmt.Errorf("%w: lists hold 32-bit ids, and %d have been given out", live.ErrTooLarge, j.now.NextID)
	}
	spans := j.spans()
	writers := dst.begin(j.now.NextID, min(j.index.Config().Workers, len(spans)))
	err := j.each(len(spans), func(s *scan.Scanner[T], worker, i int) error {
		w, ids := &writers[worker], j.parts[spans[i].part].IDs
		spec := &join.Spec{Omit: filter.OmitSelf, IDs: true, Room: w.room}
		spec.TakeList = func(q int, neighbors []int32) { w.keep(ids[spec.Positions[q]], neighbors) }
		spec.TakeMatches = func(q int, matches []query.Match) {
			size := query.Size(matches)
			list := w.room(size)[:size]
			join.FillShortIDs(s, list, matches)
			spec.TakeList(q, list)
		}
		queries := j.joinSpan(s, spans[i], spec, func() bool { return j.MaxResults < 0 || w.written <= int64(j.MaxResults) })
		return j.tally(queries, w.flush())
	})
	if err != nil {
		dst.Reset()
	}
	return err
}
