package job

import (
	"math"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/snn"
)

func newMatch(point int64, distance float64, other int64) shuffle.Match {
	return shuffle.Match{point, int64(math.Float64bits(distance)), other}
}

func distanceOf(m shuffle.Match) float64 { return math.Float64frombits(uint64(m[1])) }

// join lists the pairs within the block, and those with the blocks that it leads.
func (t *task[T]) join() error {
	own, ix, err := t.indexBlock()
	if err != nil {
		return err
	}
	list := func(a, b int64, distance float64) {
		shuffle.Put(t.out, pairsKey, newMatch(min(a, b), distance, max(a, b)))
	}
	err = ix.Pairs(t.ctx, t.Radius, func(pairs []snn.Pair) error {
		for _, pair := range pairs {
			list(own.ids[pair.I], own.ids[pair.J], pair.Distance)
		}
		return t.out.Err()
	}, snn.WithDistances())
	if err != nil {
		return err
	}
	return t.visit(halo{blocks: t.led()}, func(batch *points[T]) error {
		return t.meet(ix, batch, func(query int, ids []int, distances []float64) {
			for i, id := range ids {
				list(batch.ids[query], own.ids[id], distances[i])
			}
		}, snn.WithDistances())
	})
}

func (m *merge) pairs() error {
	tasks := m.blockTasks()
	for number := tasks.First; number <= tasks.Last; number++ {
		m.progress(number-tasks.First, tasks.Last+1-tasks.First)
		err := m.in.each(Stage{First: number, Last: number}, pairsKey, func(chunk []byte) error {
			return m.writeMatches(shuffle.As[shuffle.Match](chunk), 1)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *merge) writeMatches(matches []shuffle.Match, sign float64) error {
	for _, match := range matches {
		m.out.Point(m.queryNames, int(match[0]))
		m.out.Point(m.pointNames, int(match[2]))
		m.out.Float(sign * distanceOf(match))
		if err := m.out.EndRow(); err != nil {
			return err
		}
	}
	return nil
}
