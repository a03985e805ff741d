package job

import (
	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/snn"
)

// Whether a point is kept can hang on a chain of earlier ones through any number of blocks, so the merge
// decides. The tasks list for it every pair that has a sparse point. Crowded points have too many pairs, but
// few of them are kept: the merge gets their coordinates, and searches them. Any labelling gives the same result.

// crowded is the number of neighbors in its own block from which a point is.
const crowded = 24

const sparseTag, crowdedTag = 0, 1

func (t *task[T]) listPair(a, b int64) { file(t, shuffle.Link{max(a, b), min(a, b)}) }

// listWithin labels the block's points, and lists their pairs.
func (t *task[T]) listWithin() error {
	own, rim, err := t.loadBlock()
	if err != nil {
		return err
	}
	ix, err := t.index(own)
	if err != nil {
		return err
	}
	if sparse, err := t.isSparse(ix, own); err != nil {
		return err
	} else if sparse {
		t.tag(rim, func(int) int64 { return sparseTag })
		return ix.Pairs(t.ctx, t.Radius, func(pairs []snn.Pair) error {
			for _, pair := range pairs {
				t.listPair(own.ids[pair.I], own.ids[pair.J])
			}
			return t.out.Err()
		})
	}

	tags := make([]byte, own.len())
	for from, size := 0, t.budget().batch()/4+1; from < own.len(); from += size {
		// Unlike a count, this stops early in a clump.
		nearest, err := ix.BatchNearest(t.ctx, own.rows[from*t.Dim:min(from+size, own.len())*t.Dim], crowded, snn.WithMaxDistance(t.Radius))
		if err != nil {
			return err
		}
		for query := range len(nearest.Offsets) - 1 {
			id, found := own.ids[from+query], nearest.IDs[nearest.Offsets[query]:nearest.Offsets[query+1]]
			if len(found) == crowded {
				tags[from+query], found = crowdedTag, nil
				encode(t.out.Room(crowdKey(int(id/t.Wave)), own.recordSize()), id, own.row(from+query))
			}
			for _, other := range found {
				if other > from+query || tags[other] == crowdedTag {
					t.listPair(id, own.ids[other])
				}
			}
		}
	}
	t.tag(rim, func(i int) int64 { return int64(tags[i]) })
	return nil
}

// isSparse reports whether a sample of the points has few neighbors on average.
func (t *task[T]) isSparse(ix index[T], own *points[T]) (bool, error) {
	const golden = 0x9e3779b97f4a7c15
	sample := where(own.len(), func(i int) bool { return uint64(i)*golden>>58 == 0 })
	room := len(sample) * crowded
	err := t.inBatches(own, sample, func(batch *points[T], _ []int) error {
		if room < 0 {
			return nil
		}
		counts, err := ix.BatchCount(t.ctx, batch.rows, t.Radius)
		for _, count := range counts {
			room -= count
		}
		return err
	})
	return room >= 0, err
}

// listAcross lists the pairs with the blocks that this one leads.
func (t *task[T]) listAcross() error {
	rim, err := t.loadRim()
	if err != nil {
		return err
	}
	for tag := range int64(2) {
		own := rim.pick(where(rim.len(), func(i int) bool { return rim.tags[i] == tag }))
		if own.len() == 0 {
			continue
		}
		ix, err := t.index(own)
		if own.rows = nil; err != nil {
			return err
		}
		err = t.visit(halo{blocks: t.led(), tagged: func(other int64) bool { return tag == sparseTag || other == sparseTag }}, func(batch *points[T]) error {
			return t.meet(ix, batch, func(query int, ids []int, _ []float64) {
				for _, id := range ids {
					t.listPair(batch.ids[query], own.ids[id])
				}
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}
