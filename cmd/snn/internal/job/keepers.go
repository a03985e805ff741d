package job

import (
	"bufio"
	"cmp"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/cmd/snn/internal/job/spill"
	"github.com/gosnn/gosnn/snn"
)

// keepers is the merge of a dedupe. It decides the points in order of id.
type keepers[T snn.Float] struct {
	*merge
	kept   *spill.Bits
	sorter *shuffle.Sorter[shuffle.Link]
	// earlier has the crowded points that have been kept, and earlierSize their bytes.
	earlier     *scratch
	toEarlier   *bufio.Writer
	earlierSize int64

	// Of the wave in hand: its first id, the next to be decided, and each one's lowest kept neighbor so far, or itself.
	first, next     int64
	representatives []int64
	// places has each crowded point's position in crowd, plus one.
	places []int32
	crowd  *points[T]
	index  index[T]
	found  []int
	record []byte
}

func mergeKeepers[T snn.Float](m *merge) error {
	k := &keepers[T]{
		merge: m, kept: spill.NewBits(m.Sets[0].Rows), sorter: newSorter[shuffle.Link](m), earlier: m.scratch[spareFile],
		representatives: make([]int64, m.Wave), places: make([]int32, m.Wave),
	}
	k.toEarlier = bufio.NewWriter(k.earlier)
	return m.eachWave(func(wave int, first, end int64) error {
		if err := k.begin(wave, first); err != nil {
			return err
		}
		err := sortWave(m, k.sorter, wave, first, func(pairs []shuffle.Link) error {
			for _, pair := range pairs {
				if k.next < pair[0] {
					if err := k.decideBelow(pair[0]); err != nil {
						return err
					}
				}
				if k.kept.Has(pair[1]) {
					k.offer(pair[0], pair[1])
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		if err := k.decideBelow(end); err != nil {
			return err
		}
		return m.writeEach(first, end, func(id int64) {
			if m.out.Point(m.pointNames, int(k.representatives[id-first])); k.kept.Has(id) {
				m.summary.Kept++
			}
		})
	})
}

func (k *keepers[T]) offer(id, keeper int64) {
	k.representatives[id-k.first] = min(k.representatives[id-k.first], keeper)
}

// begin indexes a wave's crowded points, and offers them those that earlier waves have kept.
func (k *keepers[T]) begin(wave int, first int64) (err error) {
	k.first, k.next = first, first
	for i := range k.representatives {
		k.representatives[i], k.places[i] = first+int64(i), 0
	}
	if k.index != nil {
		k.crowd, k.index = nil, nil
		reclaim()
	}
	if k.crowd, err = load[T](k.in, k.blockTasks(), crowdKey(wave)); err != nil || k.crowd.len() == 0 {
		return err
	}
	for i, id := range k.crowd.ids {
		k.places[id-first] = int32(i + 1)
	}
	k.index, err = newIndex(k.Plan, k.crowd.rows, k.workers)
	if err = cmp.Or(err, k.toEarlier.Flush()); err != nil {
		return err
	}
	batch := &points[T]{dim: k.Dim}
	k.record = make([]byte, batch.recordSize())
	chunk := make([]byte, min(int64(k.budget().batch()*len(k.record)), k.earlierSize))
	for at := int64(0); at < k.earlierSize && err == nil; at += int64(len(chunk)) {
		chunk = chunk[:min(int64(len(chunk)), k.earlierSize-at)]
		if _, err := k.earlier.ReadAt(chunk, at); err != nil {
			return err
		}
		batch.truncate(0)
		err = cmp.Or(batch.decode(chunk), k.index.BatchFunc(k.ctx, batch.rows, k.Radius, func(query int, ids []int, _ []float64) error {
			for _, id := range ids {
				k.offer(k.crowd.ids[id], batch.ids[query])
			}
			return nil
		}))
	}
	return err
}

// decideBelow decides the points that have had all their offers.
func (k *keepers[T]) decideBelow(end int64) (err error) {
	for ; k.next < end; k.next++ {
		id := k.next
		if k.representatives[id-k.first] != id {
			continue
		}
		k.kept.Add(id)
		place := int(k.places[id-k.first]) - 1
		if place < 0 {
			continue
		}
		k.found, err = k.index.Within(k.found[:0], k.crowd.row(place), k.Radius)
		for _, other := range k.found {
			k.offer(k.crowd.ids[other], id) // an earlier one has a lower already
		}
		encode(k.record, id, k.crowd.row(place))
		k.earlierSize += int64(len(k.record))
		if _, failure := k.toEarlier.Write(k.record); err != nil || failure != nil {
			return cmp.Or(err, failure)
		}
	}
	return nil
}
