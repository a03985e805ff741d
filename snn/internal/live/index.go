// Package live keeps a changing set of points as a short list of immutable parts. Readers take a
// snapshot with one atomic load; writers take turns, and publish a new list when it is whole.
package live

import (
	"cmp"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/scan"
)

// Index is what snn.Index is made of. It is a type of its own so that package dbscan can reach
// the engine by a conversion, without snn exporting anything for the purpose.
type Index[T kernel.Float] struct {
	config   part.Config
	current  atomic.Pointer[Snapshot[T]]
	scanners sync.Pool
	// work totals the Cost of what crews have done, for tests.
	work atomic.Int64
	// queries counts, roughly, those that met more than one part.
	queries atomic.Int64

	writing sync.Mutex
	runs    []run[T] // oldest first
	// tail holds the newest points, less than a block. Its arrays grow in place: a snapshot
	// never reads past the length that it was given.
	tail run[T]
	// removedMeanwhile has the ids removed from the runs that are merging, since they began to.
	removedMeanwhile []int
	// moves counts the calls of Move.
	moves int
}

// Snapshot is the index at one moment.
type Snapshot[T kernel.Float] struct {
	// Parts are oldest first, which is roughly largest first.
	Parts       []*part.Part[T]
	Len, NextID int
}

// New indexes valid points whose ids are below nextID.
func New[T kernel.Float](config part.Config, source part.Source[T], nextID int) *Index[T] {
	ix := &Index[T]{config: config}
	if len(source.Rows) > 0 {
		ix.runs = []run[T]{{parts: part.Build(config, source), endID: nextID}}
	}
	ix.publish(nextID)
	return ix
}

// Config returns the index's settings.
func (ix *Index[T]) Config() *part.Config { return &ix.config }

// Snapshot returns the present state, which never changes.
func (ix *Index[T]) Snapshot() *Snapshot[T] { return ix.current.Load() }

// Borrow lends a scanner for a snapshot, to be given back with Return.
func (ix *Index[T]) Borrow(now *Snapshot[T]) *scan.Scanner[T] {
	s, ok := ix.scanners.Get().(*scan.Scanner[T])
	if !ok {
		s = scan.New[T](ix.config.Space)
	}
	s.Parts, s.Points = now.Parts, now.Len
	return s
}

// Return takes a scanner back.
func (ix *Index[T]) Return(s *scan.Scanner[T]) {
	if s.Begun >= countEvery {
		ix.served(s.Begun)
		s.Begun = 0
	}
	s.Release()
	ix.scanners.Put(s)
}

// Work returns the cost of all that the index's crews have done.
func (ix *Index[T]) Work() int64 { return ix.work.Load() }

// Crew lends each of an index's workers a scanner.
type Crew[T kernel.Float] struct {
	// Filter is given to each scanner.
	Filter   scan.IDFilter
	index    *Index[T]
	now      *Snapshot[T]
	done     <-chan struct{}
	scanners []*scan.Scanner[T]
}

// Crew returns a crew for up to count tasks, whose scanners give up when done is closed. It must be dismissed.
func (ix *Index[T]) Crew(now *Snapshot[T], done <-chan struct{}, count int) *Crew[T] {
	return &Crew[T]{index: ix, now: now, done: done, scanners: make([]*scan.Scanner[T], max(1, min(ix.config.Workers, count)))}
}

// Size is the number of workers.
func (c *Crew[T]) Size() int { return len(c.scanners) }

// Scanner returns a worker's.
func (c *Crew[T]) Scanner(worker int) *scan.Scanner[T] {
	if c.scanners[worker] == nil {
		c.scanners[worker] = c.index.Borrow(c.now)
		c.scanners[worker].StopOn(c.done)
		c.scanners[worker].Filter = c.Filter
		*c.scanners[worker].Work() = filter.Work{}
	}
	return c.scanners[worker]
}

// Dismiss gives the scanners back. It is not deferred: one that a panic interrupted is best dropped.
func (c *Crew[T]) Dismiss() {
	for _, s := range c.scanners {
		if s != nil {
			c.index.work.Add(s.Work().Cost())
			c.index.Return(s)
		}
	}
}

// Each runs task for each i below count on a crew, as parallel.For does.
func (ix *Index[T]) Each(now *Snapshot[T], done <-chan struct{}, count int, task func(s *scan.Scanner[T], i int) error) error {
	crew := ix.Crew(now, done, count)
	err := parallel.For(crew.Size(), count, func(worker, i int) error { return task(crew.Scanner(worker), i) })
	crew.Dismiss()
	return err
}

func (ix *Index[T]) publish(nextID int) {
	count := len(ix.tail.parts)
	for i := range ix.runs {
		count += len(ix.runs[i].parts)
	}
	next := &Snapshot[T]{Parts: make([]*part.Part[T], 0, count), NextID: nextID}
	for i := range ix.runs {
		next.Parts = append(next.Parts, ix.runs[i].parts...)
	}
	next.Parts = append(next.Parts, ix.tail.parts...)
	for i := range next.Parts {
		next.Len += next.Parts[i].Len()
	}
	ix.current.Store(next)
}

// Points copies the live points, in order of id.
func (s *Snapshot[T]) Points(dim int) (rows []T, ids []int) {
	type place struct {
		id             int
		part, position int32
	}
	places, dense := make([]place, s.Len), s.Len == s.NextID
	count := 0
	for number := range s.Parts {
		p := s.Parts[number]
		for position, id := range p.IDs {
			if !p.Has(position) {
				continue
			}
			at := count
			if dense {
				at = int(id)
			}
			places[at] = place{int(id), int32(number), int32(position)}
			count++
		}
	}
	if !dense {
		slices.SortFunc(places, func(a, b place) int { return cmp.Compare(a.id, b.id) })
	}
	defer runtime.KeepAlive(s)
	rows, ids = make([]T, 0, s.Len*dim), make([]int, s.Len)
	for i, p := range places {
		rows, ids[i] = append(rows, s.Parts[p.part].Rows[int(p.position)*dim:][:dim]...), p.id
	}
	return rows, ids
}
