package batch

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/rank"
	"github.com/gosnn/gosnn/snn/internal/scan"
)

// Nearest returns every query's k nearest allowed points within the job's radius.
func (j *Job[T]) Nearest(k int) (*Graph, error) {
	if k = min(k, j.now.Len); k > 0 && (j.Filter.IsSet() || j.space.Reported(j.radius) <= math.MaxFloat64) {
		return j.upToNearest(k)
	}
	tooMany := MaxGraph/int64(max(k, 1)) + 1
	offset := func(q int) int64 { return min(int64(q), tooMany) * int64(k) }
	if err := j.tally(0, offset(j.total)); err != nil {
		return nil, err
	}
	g, err := j.newGraph(offset)
	if err != nil {
		return nil, err
	}
	if k == 0 {
		return g, j.tally(j.total, 0)
	}
	return g, j.eachNearest(k, func(_, q int, found []rank.Neighbor) int {
		j.store(g, q*k, found)
		return 0
	})
}

// upToNearest is Nearest where a query may have fewer than k, so that its place is not known beforehand.
func (j *Job[T]) upToNearest(k int) (*Graph, error) {
	const chunkSize = 1 << 12
	type chunk struct {
		neighbors []rank.Neighbor
		_         [64]byte // so that workers share no cache line
	}
	lists, chunks := make([][]rank.Neighbor, j.total), make([]chunk, min(j.index.Config().Workers, j.total))
	err := j.eachNearest(k, func(worker, q int, found []rank.Neighbor) int {
		room := &chunks[worker].neighbors
		if len(*room) < len(found) {
			*room = make([]rank.Neighbor, max(len(found), min(chunkSize, j.total*min(k, chunkSize))))
		}
		lists[q], *room = (*room)[:copy(*room, found)], (*room)[len(found):]
		return len(found)
	})
	if err != nil {
		return nil, err
	}
	offsets := make([]int64, j.total+1)
	for q, list := range lists {
		offsets[q+1] = offsets[q] + int64(len(list))
	}
	g, err := j.newGraph(func(q int) int64 { return offsets[q] })
	if err != nil {
		return nil, err
	}
	parallel.Spans(len(chunks), j.total, chunkSize, func(_, from, to int) {
		for q := from; q < to; q++ {
			j.store(g, g.Offsets[q], lists[q])
		}
	})
	return g, nil
}

// eachNearest hands take each query's neighbors, and tallies what it returns.
func (j *Job[T]) eachNearest(k int, take func(worker, q int, found []rank.Neighbor) (results int)) error {
	// A scanner holds k neighbors for each of its queries.
	const mostHeld = 1 << 20
	dense, limit := denseForNearest, j.space.Reported(j.radius)
	if len(j.parts) > 1 || k >= kernel.MaxShortlist || !kernel.Vectorized() {
		dense = neverDense
	}
	j.radius = j.space.Reported(math.Inf(1))
	a, err := j.arrange(0, j.total, dense)
	if err != nil {
		return err
	}
	// A shortlist must have room for the points that a filter refuses. Each worker learns how much.
	spares := make([]int, min(j.index.Config().Workers, j.total))
	return j.eachGroup(&a, func(s *scan.Scanner[T], worker int, group []int) (results int64, _ error) {
		if a.tiles {
			left := query.NearestOfTile(s, k, min(k+spares[worker], kernel.MaxShortlist-1), limit, func(i int, found []rank.Neighbor) {
				results += int64(take(worker, group[i], found))
			})
			if j.Filter.IsSet() {
				spares[worker] = nextSpare(spares[worker], bits.OnesCount64(left), len(group))
			}
			var rest []int
			for ; left != 0; left &= left - 1 {
				rest = append(rest, group[bits.TrailingZeros64(left)])
			}
			group = rest
		}
		for some := range slices.Chunk(group, max(mostHeld/k, 1)) {
			j.setWithin(s, some, limit)
			for i, found := range query.Nearest(s, k) {
				results += int64(take(worker, some[i], found))
			}
		}
		return results, nil
	})
}

// nextSpare steers towards leaving about an eighth of a tile's queries to go one by one.
func nextSpare(spare, left, queries int) int {
	switch {
	case 5*left > queries:
		return min(spare+1, kernel.MaxShortlist)
	case 16*left < queries:
		return max(spare-1, 1)
	}
	return spare
}
