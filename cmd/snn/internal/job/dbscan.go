package job

import (
	"math"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/dbscan"
)

// A block's own clusters are pieces of the true ones, and each is named by its head: its lowest core point.
// A core point is filed with its head, and any other point with ^head for each piece that it borders.
// A tag is a core point's head, or noCore.
const noCore = -1

func (t *task[T]) pointIndex(rows []T) (*snn.Index[T], error) {
	return snn.New(rows, t.Dim, t.Options(t.Metric, t.Method, t.workers)...)
}

func (t *task[T]) clusterRows(rows []T, minPoints int) (*snn.Index[T], *dbscan.Result, error) {
	ix, err := t.pointIndex(rows)
	if err != nil {
		return nil, nil, err
	}
	result, err := dbscan.Cluster(t.ctx, ix, t.Radius, minPoints)
	return ix, result, err
}

// cluster finds the block's core points and pieces.
func (t *task[T]) cluster() error {
	own, rim, err := t.loadBlock()
	if err != nil {
		return err
	}
	ix, result, err := t.clusterRows(own.rows, t.MinPoints)
	if err != nil {
		return err
	}
	doubtful := where(rim, func(i int) bool { return !result.Core[i] })
	if int64(len(doubtful)) > t.Capacity/4 {
		ix = nil // there is no room for two such indexes
		reclaim()
	}
	outside, err := t.countOutside(own.pick(doubtful))
	if err == nil && ix == nil {
		reclaim()
		ix, err = t.pointIndex(own.rows)
	}
	if err != nil {
		return err
	}
	late, err := t.lateCores(ix, own, doubtful, outside)
	if err != nil {
		return err
	}
	labels, core, sets := result.Labels, result.Core, make(forest, result.Clusters+len(late))
	for i, position := range late {
		labels[position], core[position] = result.Clusters+i, true
	}
	err = t.meetOwn(ix, own, late, func(position int, neighbors []int) {
		for _, other := range neighbors {
			if core[other] {
				sets.union(labels[position], labels[other])
			} else {
				labels[other] = labels[position] // which marks it as a border point
			}
		}
	})
	if err != nil {
		return err
	}

	heads := make([]int64, len(sets))
	for i := range heads {
		heads[i] = math.MaxInt64
	}
	for i, id := range own.ids {
		if core[i] {
			labels[i] = sets.find(labels[i])
			heads[labels[i]] = min(heads[labels[i]], id)
		}
	}
	headOf := func(i int) int64 {
		if core[i] {
			return heads[labels[i]]
		}
		return noCore
	}
	for i, id := range own.ids {
		if core[i] {
			file(t, shuffle.Link{id, headOf(i)})
		}
		if headOf(i) == id {
			shuffle.Put(t.out, headsKey, id)
		}
	}
	t.tag(rim, headOf)
	return t.meetOwn(ix, own, where(own.len(), func(i int) bool { return !core[i] && labels[i] >= 0 }), func(position int, neighbors []int) {
		last := int64(noCore)
		for _, other := range neighbors {
			t.border(own.ids[position], headOf(other), &last)
		}
	})
}

// border files that a point borders a piece, unless that is none or the last one again.
func (t *task[T]) border(id, head int64, last *int64) {
	if isCore(head) && head != *last {
		file(t, shuffle.Link{id, ^head})
		*last = head
	}
}

// countOutside counts some points' neighbors in the blocks around.
func (t *task[T]) countOutside(own *points[T]) ([]int64, error) {
	if own.len() == 0 {
		return nil, nil
	}
	counts := make([]int64, own.len())
	ix, err := t.index(own)
	if own.rows = nil; err != nil {
		return nil, err
	}
	return counts, t.visit(halo{blocks: t.Blocks.Around(t.block)}, func(batch *points[T]) error {
		return t.meet(ix, batch, func(_ int, ids []int, _ []float64) {
			for _, id := range ids {
				counts[id]++
			}
		})
	})
}

// lateCores returns those of some points that their neighbors outside make core points.
func (t *task[T]) lateCores(ix index[T], own *points[T], doubtful []int, counts []int64) (late []int, err error) {
	helped := doubtful[:0]
	for i, position := range doubtful {
		if counts[i] > 0 {
			counts[len(helped)], helped = counts[i], append(helped, position)
		}
	}
	err = t.inBatches(own, helped, func(batch *points[T], positions []int) error {
		within, err := ix.BatchCount(t.ctx, batch.rows, t.Radius)
		for i, count := range within {
			if counts[i]+int64(count) >= int64(t.MinPoints) {
				late = append(late, positions[i])
			}
		}
		counts = counts[len(positions):]
		return err
	})
	return late, err
}

// forest is a union-find forest in which each node has how far below it its parent is.
type forest []int

func (f forest) find(x int) int {
	for f[x] != 0 {
		f[x] += f[x-f[x]]
		x -= f[x]
	}
	return x
}

func (f forest) union(a, b int) {
	a, b = f.find(a), f.find(b)
	f[max(a, b)] = max(a, b) - min(a, b)
}
