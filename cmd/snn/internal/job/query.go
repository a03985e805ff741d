package job

import (
	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/snn"
)

// sign makes the nearest of a query's matches the least.
func (s *Spec) sign() float64 {
	if s.Metric == snn.InnerProduct {
		return -1
	}
	return 1
}

// search files, for every query, its neighbors in the block or their number.
func (t *task[T]) search() error {
	own, ix, err := t.indexBlock()
	if err != nil {
		return err
	}
	queries, sign := halo{set: t.asking(), blocks: append(t.Blocks.Around(t.block), t.block)}, t.sign()
	return t.visit(queries, func(batch *points[T]) error {
		var others func(query, id int) bool
		if t.ExcludeSelf {
			others = func(query, id int) bool { return batch.ids[query] != own.ids[id] }
		}
		if t.Count {
			counts, err := ix.BatchCount(t.ctx, batch.rows, t.Radius, snn.WithFilter(others))
			for query, count := range counts {
				if count > 0 {
					file(t, shuffle.Link{batch.ids[query], int64(count)})
				}
			}
			return err
		}
		return t.meet(ix, batch, func(query int, ids []int, distances []float64) {
			for i, id := range ids {
				file(t, newMatch(batch.ids[query], sign*distances[i], own.ids[id]))
			}
		}, snn.WithFilter(others), snn.WithDistances())
	})
}

func (m *merge) neighbors() error {
	sorter := newSorter[shuffle.Match](m)
	return m.eachWave(func(wave int, first, _ int64) error {
		return sortWave(m, sorter, wave, first, func(matches []shuffle.Match) error { return m.writeMatches(matches, m.sign()) })
	})
}

func (m *merge) counts() error {
	counts := make([]int64, m.Wave)
	return m.eachWave(func(wave int, first, end int64) error {
		clear(counts)
		if err := eachValue(m.in, m.blockTasks(), waveKey(wave), func(l shuffle.Link) { counts[l[0]-first] += l[1] }); err != nil {
			return err
		}
		return m.writeEach(first, end, func(id int64) { m.out.Int(int(counts[id-first])) })
	})
}
