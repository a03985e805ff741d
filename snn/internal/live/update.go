package live

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Package snn documents these.
var (
	ErrTooLarge  = errors.New("snn: past a size limit")
	ErrUnknownID = errors.New("snn: unknown id")
)

// MaxPoints is the most live points, since the engine numbers positions with 31 bits.
const MaxPoints = math.MaxInt32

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
	if live, removed := ix.tail.sizes(); live+removed+count < tree.BlockSize {
		ix.growTail(rows, now.NextID, count)
	} else {
		ix.closeTail()
		ix.runs[len(ix.runs)-1].endID = now.NextID + count
		ix.rebuild(ix.mergeFrom(count), len(ix.runs), part.Source[T]{Rows: rows, FirstID: int64(now.NextID)})
	}
	ix.publish(now.NextID + count)
	return now.NextID, nil
}

func (ix *Index[T]) closeTail() { ix.runs, ix.tail = append(ix.runs, ix.tail), run[T]{} }

func (ix *Index[T]) growTail(rows []T, firstID, count int) {
	if ix.tail.parts == nil {
		ix.tail.born = ix.queries.Load()
		ix.tail.parts = []*part.Part[T]{part.Unindexed(make([]T, 0, tree.BlockSize*ix.config.Space.Dim), make([]int64, 0, tree.BlockSize))}
	}
	ix.tail.parts[0], ix.tail.endID = ix.tail.parts[0].With(rows, int64(firstID), count), firstID+count
}

// mergeFrom returns the first run to rebuild along with the last and extra points. Like a binary
// counter, it takes in each run that is no larger than all that follows it.
func (ix *Index[T]) mergeFrom(extra int) int {
	from, later := len(ix.runs)-1, extra
	for i := from; i >= 0 && !ix.runs[i].merging; i-- {
		live := ix.runs[i].len()
		if live <= later {
			from = i
		}
		later += live
	}
	return from
}

// rebuild replaces runs[from:to] by one run of their live points and the extra ones.
func (ix *Index[T]) rebuild(from, to int, extra part.Source[T]) {
	var parts []*part.Part[T]
	for _, r := range ix.runs[from:to] {
		parts = append(parts, r.parts...)
	}
	extra.Similar = ix.similar(from)
	ix.replace(from, to, run[T]{parts: rebuilt(ix.config, parts, extra), endID: ix.runs[to-1].endID, born: ix.queries.Load()})
}

func (ix *Index[T]) replace(from, to int, r run[T]) {
	if r.len() == 0 {
		ix.runs = slices.Delete(ix.runs, from, to)
	} else {
		ix.runs = slices.Replace(ix.runs, from, to, r)
	}
}

// similar returns a part that the run at the given place may borrow from, or nil.
func (ix *Index[T]) similar(place int) *part.Part[T] {
	if place == 0 {
		return nil
	}
	return ix.runs[0].parts[0]
}

// rebuilt indexes the live points of parts, and the extra ones, whose ids count up.
func rebuilt[T kernel.Float](config part.Config, parts []*part.Part[T], extra part.Source[T]) []*part.Part[T] {
	dim, source := config.Space.Dim, extra
	added, count := len(extra.Rows)/dim, len(extra.Rows)/dim
	for _, p := range parts {
		count += p.Len()
	}
	if count == 0 {
		return nil
	}
	if count > added {
		var arena *pages.Arena
		if size := int64(count) * int64(dim+2) * 8; pages.Worthwhile(size / 2) {
			arena = pages.NewArena(size)
			defer arena.Free()
		}
		source.Rows, source.IDs = pages.Make[T](arena, count*dim)[:0], pages.Make[int64](arena, count)[:0]
		for _, p := range parts {
			source.Rows, source.IDs = p.AppendLive(source.Rows, source.IDs)
		}
		source.Rows = append(source.Rows, extra.Rows...)
		for i := range added {
			source.IDs = append(source.IDs, extra.FirstID+int64(i))
		}
	}
	return part.Build(config, source)
}

// run returns a run by its place. The one after the last is the tail.
func (ix *Index[T]) run(place int) *run[T] {
	if place == len(ix.runs) {
		return &ix.tail
	}
	return &ix.runs[place]
}

func (ix *Index[T]) runOf(id int) *run[T] {
	return ix.run(sort.Search(len(ix.runs), func(i int) bool { return id < ix.runs[i].endID }))
}

// Remove takes out all the ids, or none.
func (ix *Index[T]) Remove(ids []int) error {
	ix.writing.Lock()
	defer ix.writing.Unlock()
	for _, id := range ids {
		if _, _, ok := ix.runOf(id).find(id); !ok {
			return fmt.Errorf("%w: %d was never added, or is removed already", ErrUnknownID, id)
		}
	}
	if !slices.IsSorted(ids) {
		ids = slices.Sorted(slices.Values(ids))
	}
	for i := 1; i < len(ids); i++ {
		if ids[i] == ids[i-1] {
			return fmt.Errorf("%w: %d is listed twice", ErrUnknownID, ids[i])
		}
	}
	for len(ids) > 0 {
		r := ix.runOf(ids[0])
		count := sort.SearchInts(ids, r.endID)
		if r.remove(ids[:count]); r.merging {
			ix.removedMeanwhile = append(ix.removedMeanwhile, ids[:count]...)
		}
		ids = ids[count:]
	}
	for i := len(ix.runs) - 1; i >= 0; i-- {
		if r := &ix.runs[i]; !r.merging && r.wasteful() {
			ix.rebuild(i, i+1, part.Source[T]{})
		}
	}
	if ix.tail.len() == 0 {
		ix.tail = run[T]{}
	}
	ix.publish(ix.Snapshot().NextID)
	return nil
}
