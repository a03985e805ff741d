package batch

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/query"
)

// Lists is snn.Lists. Each worker writes lists one after another into chunks of its own.
type Lists struct {
	places []listPlace // by id
	chunks [][]int32
	// used counts the chunks that have been handed out in this call.
	used int
}

type listPlace struct{ chunk, from, length uint32 }

// Of returns a point's neighbors, or nil if it has no list.
func (l *Lists) Of(id int) []int32 {
	if uint(id) >= uint(len(l.places)) || l.places[id].length == 0 {
		return nil
	}
	p := l.places[id]
	return l.chunks[p.chunk][p.from:][:p.length:p.length]
}

// Reset forgets the lists, and keeps their memory.
func (l *Lists) Reset() { l.places, l.used = l.places[:0], 0 }

// listWriter is one worker's place in the chunks.
type listWriter struct {
	lists  *Lists
	taking *sync.Mutex
	// chunkSize is the size of a new chunk, if no list needs more.
	chunkSize int
	chunk     []int32
	number    int
	written   int64
	ids       []int
	// placed waits for the end of a task, so that its scattered stores overlap.
	placed []placed
	_      [64]byte // so that workers share no cache line
}

type placed struct {
	id int64
	listPlace
}

// place returns the room for a point's list.
func (w *listWriter) place(id int64, length int) []int32 {
	if length > cap(w.chunk)-len(w.chunk) {
		w.nextChunk(length)
	}
	from := len(w.chunk)
	w.placed = append(w.placed, placed{id, listPlace{uint32(w.number), uint32(from), uint32(length)}})
	w.chunk, w.written = w.chunk[:from+length], w.written+int64(length)
	return w.chunk[from:]
}

func (w *listWriter) nextChunk(length int) {
	l := w.lists
	w.taking.Lock()
	if w.number, l.used = l.used, l.used+1; w.number == len(l.chunks) {
		l.chunks = append(l.chunks, nil)
	}
	chunk := l.chunks[w.number]
	w.taking.Unlock()
	if len(chunk) < length {
		chunk = make([]int32, max(w.chunkSize, 8*min(length, 1<<21), length))
		pages.Populate(chunk)
		w.taking.Lock()
		l.chunks[w.number] = chunk
		w.taking.Unlock()
	}
	w.chunk = chunk[:0]
}

// Lists finds every point's neighbors, itself left out, for lists that have been reset.
func (j *Job[T]) Lists(dst *Lists) error {
	if j.now.NextID > math.MaxInt32 {
		return fmt.Errorf("%w: lists hold 32-bit ids, and %d have been given out", live.ErrTooLarge, j.now.NextID)
	}
	if j.now.NextID > cap(dst.places) {
		dst.places = make([]listPlace, j.now.NextID)
	} else if dst.places = dst.places[:j.now.NextID]; j.now.Len < j.now.NextID {
		clear(dst.places)
	}
	spans := j.spans()
	crew := j.index.Crew(j.now, j.ctx.Done(), len(spans))
	const smallestChunk, largestChunk = 1 << 10, 1 << 17
	writers := slices.Repeat([]listWriter{{lists: dst, taking: new(sync.Mutex), chunkSize: min(max(j.now.Len, smallestChunk), largestChunk)}}, crew.Size())
	err := parallel.For(crew.Size(), len(spans), func(worker, i int) error {
		w, ids := &writers[worker], j.parts[spans[i].part].IDs
		spec := &join.Spec{Omit: filter.OmitSelf, IDs: true}
		spec.TakeList = func(q int, neighbors []int32) { copy(w.place(ids[spec.Positions[q]], len(neighbors)), neighbors) }
		spec.TakeMatches = func(q int, matches []query.Match) {
			w.ids = memory.Sized(w.ids, query.Size(matches))
			query.FillIDs(w.ids, j.parts, matches)
			list := w.place(ids[spec.Positions[q]], len(w.ids))
			for at, id := range w.ids {
				list[at] = int32(id)
			}
		}
		w.written, w.placed = 0, w.placed[:0]
		queries := j.joinSpan(crew.Scanner(worker), spans[i], spec, func() bool { return j.MaxResults < 0 || w.written <= int64(j.MaxResults) })
		for _, p := range w.placed {
			dst.places[p.id] = p.listPlace
		}
		return j.tally(queries, w.written)
	})
	crew.Dismiss()
	if err = cmp.Or(err, j.ctx.Err()); err != nil {
		dst.Reset()
	}
	return err
}
