package worker

import (
	"context"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/dbscan"
)

// job starts from the bare points, and keeps nothing of the call before.
func (e *indexEngine[T]) job(ctx context.Context, request protocol.Request, out *outcome) error {
	if err := out.time(func() error { return e.build(out) }); err != nil {
		return err
	}
	switch request.Op {
	case protocol.Match:
		return e.graph(out, func() (*snn.Graph, error) { return e.index.BatchNearest(ctx, e.queries, request.K) })
	case protocol.Join:
		return e.pairs(ctx, request.Radius, out)
	}
	var lists neighborLists[T]
	if err := out.time(func() error { return lists.find(ctx, e.index, e.points, request.Radius) }); err != nil {
		return err
	}
	e.recordLists(&lists, out)
	return nil
}

func (e *indexEngine[T]) recordLists(lists *neighborLists[T], out *outcome) {
	if out.keep == 0 {
		return
	}
	for id := range len(e.points) / e.Dim {
		e.ids = lists.withSelf(e.ids[:0], id)
		out.add(e.ids)
	}
}

// A simulation is what one time step leaves to the next.
type simulation[T snn.Float] struct {
	index     *snn.Index[T]
	lists     neighborLists[T]
	now, next []T
}

// A mover is an index that takes new positions for all its points. Earlier releases have none.
type mover[T snn.Float] interface{ Move(data []T) error }

// step moves the points and lists their neighbors again. The step before the first is not timed.
func (e *indexEngine[T]) step(ctx context.Context, r float64, out *outcome) (err error) {
	s := e.simulation
	if s == nil {
		s = &simulation[T]{now: e.history, next: e.points}
		if s.index, err = snn.New(s.now, e.Dim, e.options...); err != nil {
			return err
		}
		if err := s.lists.find(ctx, s.index, s.now, r); err != nil {
			return err
		}
		e.simulation = s
	}
	s.now, s.next = s.next, s.now
	err = out.time(func() (err error) {
		if index, ok := interface{ Len() int }(s.index).(mover[T]); ok {
			err = index.Move(s.now)
		} else {
			s.index, err = snn.New(s.now, e.Dim, e.options...)
		}
		if err != nil {
			return err
		}
		return s.lists.find(ctx, s.index, s.now, r)
	})
	if err == nil {
		e.recordLists(&s.lists, out)
	}
	return err
}

func (e *indexEngine[T]) cluster(ctx context.Context, request protocol.Request, out *outcome) error {
	var found *dbscan.Result
	err := out.time(func() (err error) {
		if err = e.build(out); err == nil {
			found, err = dbscan.Cluster(ctx, e.index, request.Radius, request.K)
		}
		return err
	})
	if err != nil {
		return err
	}
	out.lists = [][]int{found.Labels}
	noise, core := 0, 0
	for i, label := range found.Labels {
		if label < 0 {
			noise++
		} else if found.Core[i] {
			core++
		}
	}
	out.values[protocol.Clusters] = float64(found.Clusters)
	out.values[protocol.Noise], out.values[protocol.Core] = float64(noise), float64(core)
	return nil
}
