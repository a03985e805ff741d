package parallel

import (
	"errors"
	"sync"
)

// pipe carries pieces of numbered tasks' output to the goroutine that called [Ordered].
type pipe[P any] struct {
	consume func(*P) error
	room    int

	mu      sync.Mutex
	changed sync.Cond
	// waiting has an entry for each task that has been started and not consumed, from number first on.
	waiting      []output[P]
	first, count int
	queued       int
	spare        []*P
	broken       bool
}

type output[P any] struct {
	pieces []*P
	done   bool
}

// Producer is one worker's end of a pipe.
type Producer[P any] struct {
	// Piece is the one being filled. One that has been consumed comes back as consume left it.
	Piece        *P
	Worker, Task int
	pipe         *pipe[P]
}

// errBroken ends the other workers' tasks after one has failed, and is not reported.
var errBroken = errors.New("another task has failed")

// Ordered runs produce for each task below count, on up to workers goroutines of which the caller's is
// one. The caller's also hands every piece of output to consume, in order of task. Workers run ahead
// by at most room pieces each, and none waits for another until then. It ends as [For] does.
func Ordered[P any](workers, count, room int, produce func(*Producer[P]) error, consume func(*P) error) error {
	workers = min(workers, count)
	p := &pipe[P]{consume: consume, room: room * workers, count: count}
	p.changed.L = &p.mu
	return For(workers, workers, func(worker, _ int) error {
		whole := false
		defer func() {
			if !whole {
				p.mu.Lock()
				defer p.mu.Unlock()
				p.broken = true
				p.changed.Broadcast()
			}
		}()
		err := (&Producer[P]{Piece: new(P), Worker: worker, pipe: p}).run(produce)
		if whole = err == nil; errors.Is(err, errBroken) {
			return nil
		}
		return err
	})
}

func (w *Producer[P]) run(produce func(*Producer[P]) error) error {
	for w.start() {
		if err := produce(w); err != nil {
			return err
		}
		if err := w.send(true); err != nil {
			return err
		}
	}
	if w.Worker > 0 {
		return nil
	}
	return w.pipe.drain(func() bool { return w.pipe.first == w.pipe.count })
}

func (w *Producer[P]) start() bool {
	p := w.pipe
	p.mu.Lock()
	defer p.mu.Unlock()
	if w.Task = p.first + len(p.waiting); w.Task == p.count || p.broken {
		return false
	}
	p.waiting = append(p.waiting, output[P]{})
	return true
}

// Send passes on Piece, and replaces it. The task must return any error.
func (w *Producer[P]) Send() error { return w.send(false) }

func (w *Producer[P]) send(last bool) error {
	p := w.pipe
	p.mu.Lock()
	out := &p.waiting[w.Task-p.first]
	out.pieces, out.done = append(out.pieces, w.Piece), last
	p.queued++
	p.changed.Broadcast()
	// The first task may always go on once its own pieces are taken, or nothing would.
	hasRoom := func() bool {
		return p.queued <= p.room || w.Task == p.first && len(p.waiting[0].pieces) == 0 || w.Task < p.first
	}
	for w.Worker > 0 && !hasRoom() && !p.broken {
		p.changed.Wait()
	}
	if w.Worker == 0 {
		p.mu.Unlock()
		if err := p.drain(hasRoom); err != nil {
			return err
		}
		p.mu.Lock()
	}
	defer p.mu.Unlock()
	if last := len(p.spare) - 1; last >= 0 {
		w.Piece, p.spare = p.spare[last], p.spare[:last]
	} else {
		w.Piece = new(P)
	}
	if p.broken {
		return errBroken
	}
	return nil
}

// drain consumes what is ready, and waits for more until enough says so.
func (p *pipe[P]) drain(enough func() bool) error {
	for piece, err := p.next(nil, enough); ; piece, err = p.next(piece, enough) {
		if piece == nil {
			return err
		}
		if err := p.consume(piece); err != nil {
			return err
		}
	}
}

// next takes back a consumed piece, and returns the one after it, or nil.
func (p *pipe[P]) next(consumed *P, enough func() bool) (*P, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if consumed != nil {
		p.spare = append(p.spare, consumed)
	}
	for !p.broken {
		switch {
		case len(p.waiting) > 0 && len(p.waiting[0].pieces) > 0:
			piece := p.waiting[0].pieces[0]
			p.waiting[0].pieces = p.waiting[0].pieces[1:]
			p.queued--
			p.changed.Broadcast()
			return piece, nil
		case len(p.waiting) > 0 && p.waiting[0].done:
			p.waiting, p.first = p.waiting[1:], p.first+1
			p.changed.Broadcast()
		case enough():
			return nil, nil
		default:
			p.changed.Wait()
		}
	}
	return nil, errBroken
}
