package live

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/gosnn/gosnn/snn/internal/engine"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// Package snn documents these.
var (
	ErrTooLarge  = errors.New("snn: past a size limit")
	ErrUnknownID = errors.New("snn: unknown id")
)

// MaxPoints is the most live points, since the engine numbers positions with 31 bits.
const MaxPoints = math.MaxInt32

// A run is rebuilt once 1/removedRatio of its points are removed.
const removedRatio = 4

// Add copies valid points in, and returns the id of the first.
func (ix *Index[T]) Add(rows []T) (int, error) {
	ix.writing.Lock()
	defer ix.writing.Unlock()
	now, count := ix.Snapshot(), len(rows)/ix.config.Space.Dim
	switch {
	case count > MaxPoints-now.Len:
		return 0, fmt.Errorf("%w: %d points and %d more; the limit is %d", ErrTooLarge, now.Len, count, MaxPoints)
	case count > math.MaxInt-now.NextID:
		return 0, fmt.Errorf("%w: no ids are left", ErrTooLarge)
	case count == 0:
		return now.NextID, nil
	}
	if live, removed := ix.tail.sizes(); live+removed+count < engine.BlockSize {
		ix.growTail(rows, now.NextID, count)
	} else {
		ix.closeTail()
		ix.rebuild(ix.config, ix.mergeFrom(len(ix.runs)-1, count), len(ix.runs), rows, now.NextID)
	}
	ix.publish(now.NextID + count)
	return now.NextID, nil
}

func (ix *Index[T]) closeTail() { ix.runs, ix.tail = append(ix.runs, ix.tail), run[T]{} }

func (ix *Index[T]) growTail(rows []T, firstID, count int) {
	if ix.tail.parts == nil {
		ix.tail.born = ix.queries.Load()
		ix.tail.parts = []*engine.Part[T]{{
			Rows: make([]T, 0, engine.BlockSize*ix.config.Space.Dim), IDs: make([]int64, 0, engine.BlockSize),
		}}
	}
	part := *ix.tail.parts[0]
	part.Rows = append(part.Rows, rows...)
	for i := range count {
		part.IDs = append(part.IDs, int64(firstID+i))
	}
	ix.tail.parts[0], ix.tail.endID = &part, firstID+count
}

// mergeFrom returns the first run to rebuild along with those from the given one on and extra points.
// Like a binary counter, it takes in each run that is no larger than all that follows it.
func (ix *Index[T]) mergeFrom(from, extra int) int {
	later := extra
	for i := len(ix.runs) - 1; i >= 0; i-- {
		live := ix.runs[i].len()
		if i < from && live <= later {
			from = i
		}
		later += live
	}
	return from
}

// rebuild replaces runs[from:to] by one run of their live points and the extra ones.
func (ix *Index[T]) rebuild(config engine.Config, from, to int, extra []T, extraID int) {
	dim, kept := ix.config.Space.Dim, 0
	for i := from; i < to; i++ {
		kept += ix.runs[i].len()
	}
	source, endID := engine.Source[T]{Rows: extra, FirstID: int64(extraID)}, ix.runs[to-1].endID
	added := len(extra) / dim
	if added > 0 {
		endID = extraID + added
	}
	if kept > 0 {
		source.Rows, source.IDs = memory.Make[T]((kept + added) * dim)[:0], memory.Make[int64](kept + added)[:0]
		for _, r := range ix.runs[from:to] {
			for i := range r.parts {
				source.Rows, source.IDs = r.parts[i].AppendLive(source.Rows, source.IDs, dim)
			}
		}
		source.Rows = append(source.Rows, extra...)
		for i := range added {
			source.IDs = append(source.IDs, int64(extraID+i))
		}
	}
	if len(source.Rows) == 0 {
		ix.runs = slices.Delete(ix.runs, from, to)
		return
	}
	if from > 0 {
		source.Like = ix.runs[0].parts[0]
	}
	ix.runs = slices.Replace(ix.runs, from, to, run[T]{parts: engine.Build(config, source), endID: endID, born: ix.queries.Load()})
}

// place is where a point is. The run after the last is the tail.
type place struct{ run, part, position, id int }

func (ix *Index[T]) run(i int) *run[T] {
	if i == len(ix.runs) {
		return &ix.tail
	}
	return &ix.runs[i]
}

// Remove takes out all the ids, or none.
func (ix *Index[T]) Remove(ids []int) error {
	ix.writing.Lock()
	defer ix.writing.Unlock()
	places, err := ix.locate(ids)
	if err != nil || len(places) == 0 {
		return err
	}
	positions := make([]int, 0, len(places))
	for i, p := range places {
		positions = append(positions, p.position)
		if i+1 == len(places) || places[i+1].run != p.run || places[i+1].part != p.part {
			parts := ix.run(p.run).parts
			parts[p.part], positions = parts[p.part].Without(positions), positions[:0]
		}
	}
	for i := len(ix.runs) - 1; i >= 0; i-- {
		if live, removed := ix.runs[i].sizes(); removed > live/(removedRatio-1) {
			ix.rebuild(ix.config, i, i+1, nil, 0)
		}
	}
	if ix.tail.len() == 0 {
		ix.tail = run[T]{}
	}
	ix.publish(ix.Snapshot().NextID)
	return nil
}

// locate returns the ids' places, sorted.
func (ix *Index[T]) locate(ids []int) ([]place, error) {
	places := make([]place, len(ids))
	for i, id := range ids {
		at := sort.Search(len(ix.runs), func(r int) bool { return id < ix.runs[r].endID })
		part, position, ok := ix.run(at).find(id)
		if !ok {
			return nil, fmt.Errorf("%w: %d was never added, or is removed already", ErrUnknownID, id)
		}
		places[i] = place{at, part, position, id}
	}
	slices.SortFunc(places, func(a, b place) int {
		return cmp.Or(cmp.Compare(a.run, b.run), cmp.Compare(a.part, b.part), cmp.Compare(a.position, b.position))
	})
	for i := 1; i < len(places); i++ {
		if places[i] == places[i-1] {
			return nil, fmt.Errorf("%w: %d is listed twice", ErrUnknownID, places[i].id)
		}
	}
	return places, nil
}
