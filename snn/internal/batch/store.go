package batch

import (
	"slices"
	"sync"

	"github.com/gosnn/gosnn/internal/pages"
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

// begin makes room for lists with numbers below size, and returns a writer for each worker.
func (l *Lists) begin(size, workers int) []listWriter {
	if size > cap(l.places) {
		l.places = make([]listPlace, size)
	} else {
		l.places = l.places[:size]
		clear(l.places)
	}
	const smallestChunk, largestChunk = 1 << 10, 1 << 17
	return slices.Repeat([]listWriter{{lists: l, taking: new(sync.Mutex), chunkSize: min(max(4*size, smallestChunk), largestChunk)}}, workers)
}

// listWriter is one worker's place in the chunks.
type listWriter struct {
	lists  *Lists
	taking *sync.Mutex
	// chunkSize is the size of a new chunk, if no list needs more.
	chunkSize int
	chunk     []int32
	number    int
	written   int64
	// placed waits for the end of a task, so that its scattered stores overlap.
	placed []placed
	_      [64]byte // so that workers share no cache line
}

type placed struct {
	id int64
	listPlace
}

// room returns the rest of the chunk, which is at least of some length.
func (w *listWriter) room(least int) []int32 {
	if least > cap(w.chunk)-len(w.chunk) {
		w.nextChunk(least)
	}
	return w.chunk[len(w.chunk):cap(w.chunk)]
}

// keep gives a point a list that is in the last room, after any other that has been kept.
func (w *listWriter) keep(id int64, list []int32) {
	if len(list) > 0 {
		from := len(w.chunk)
		if from != cap(w.chunk)-cap(list) { // a list before it was shortened, and must not keep its room
			copy(w.chunk[from:from+len(list)], list)
		}
		w.placed = append(w.placed, placed{id, listPlace{uint32(w.number), uint32(from), uint32(len(list))}})
		w.chunk, w.written = w.chunk[:from+len(list)], w.written+int64(len(list))
	}
}

// flush makes the lists since the last call readable, and returns their total length.
func (w *listWriter) flush() (written int64) {
	for _, p := range w.placed {
		w.lists.places[p.id] = p.listPlace
	}
	written, w.written, w.placed = w.written, 0, w.placed[:0]
	return written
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
