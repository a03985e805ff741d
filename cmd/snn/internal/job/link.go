package job

import (
	"slices"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
)

// link lists the pieces that touch those of the blocks that this one leads, and the other blocks' pieces that its points border.
func (t *task[T]) link() error {
	rim, err := t.loadRim()
	if err != nil {
		return err
	}
	if err := t.borderAcross(rim.pick(where(rim.len(), func(i int) bool { return !isCore(rim.tags[i]) }))); err != nil {
		return err
	}
	cores, both := where(rim.len(), func(i int) bool { return isCore(rim.tags[i]) }), &points[T]{dim: t.Dim}
	// The blocks around are taken together: their links among themselves are true as well.
	for some := range slices.Chunk(cores, int(t.Capacity/2)) {
		room := min(4*len(some)+1024, int(t.Capacity))
		both.truncate(0)
		both.grow(room)
		for _, i := range some {
			both.add(rim, i)
		}
		flush := func() error {
			defer both.truncate(len(some))
			if both.len() == len(some) {
				return nil
			}
			return t.linkCores(both)
		}
		err = t.visit(halo{blocks: t.led(), tagged: isCore}, func(batch *points[T]) (err error) {
			for i := 0; i < batch.len() && err == nil; i++ {
				if both.add(batch, i); both.len() == room {
					err = flush()
				}
			}
			return err
		})
		if err == nil {
			err = flush()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// linkCores clusters core points, which takes little time however many pairs they have.
func (t *task[T]) linkCores(cores *points[T]) error {
	_, result, err := t.clusterRows(cores.rows, 1)
	if err != nil {
		return err
	}
	var recent [1 << 10]shuffle.Link
	firsts := make([]int64, 0, result.Clusters)
	for i, label := range result.Labels {
		if label == len(firsts) { // clusters are numbered by their first points
			firsts = append(firsts, cores.tags[i])
		}
		link := shuffle.Link{firsts[label], cores.tags[i]}
		if seen := &recent[(link[0]*31+link[1])%int64(len(recent))]; link[0] != link[1] && *seen != link {
			shuffle.Put(t.out, pairsKey, link)
			*seen = link
		}
	}
	return t.out.Err()
}

func (t *task[T]) borderAcross(own *points[T]) error {
	if own.len() == 0 {
		return nil
	}
	ix, err := t.index(own)
	if own.rows = nil; err != nil {
		return err
	}
	return t.visit(halo{blocks: t.Blocks.Around(t.block), tagged: isCore}, func(batch *points[T]) error {
		return t.meet(ix, batch, func(query int, ids []int, _ []float64) {
			for _, id := range ids {
				t.border(own.ids[id], batch.tags[query], &own.tags[id])
			}
		})
	})
}

func isCore(tag int64) bool { return tag != noCore }
