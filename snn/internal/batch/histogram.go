package batch

import (
	"runtime"
	"slices"

	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/scan"
)

// CountPairs returns the number of pairs within each radius: of a point of other with one of the job's, or, if
// other is nil, of two of the job's.
func (j *Job[T]) CountPairs(other *live.Snapshot[T], radii []float64) ([]int64, error) {
	defer runtime.KeepAlive(other)
	rising := make([]float64, len(radii))
	for k, radius := range radii {
		rising[k] = j.space.Reported(radius)
	}
	slices.Sort(rising)
	if rising = slices.Compact(rising); len(rising) == 0 {
		return []int64{}, j.ctx.Err()
	}
	from := other
	if j.Filter.Ordered = other == nil; other == nil {
		from = j.now
	}
	spans := j.spansOf(from)
	// The padding keeps workers out of each other's cache lines.
	stride := len(rising) + 1 + 16
	counts := make([]int64, stride*max(1, min(j.index.Config().Workers, len(spans))))
	err := j.each(len(spans), func(s *scan.Scanner[T], worker, i int) error {
		sp, points := spans[i], 0
		p, own := from.Parts[sp.part], counts[worker*stride:][:len(rising)+1]
		join.EachGroup(s, p, sp.from, sp.to, rising[len(rising)-1], p.Mask, func(positions []int) bool {
			if points += len(positions); other == nil {
				query.Histogram(s, own, rising, sp.part, positions)
			} else {
				query.Histogram(s, own, rising, 0, nil)
			}
			return true
		})
		return j.tally(points, 0)
	})
	if err != nil {
		return nil, err
	}
	for at := stride; at < len(counts); at++ {
		counts[at%stride] += counts[at]
	}
	accumulate(counts[:len(rising)])
	result := make([]int64, len(radii))
	for k, radius := range radii {
		at, _ := slices.BinarySearch(rising, j.space.Reported(radius))
		result[k] = counts[at]
	}
	return result, nil
}
