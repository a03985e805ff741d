package worker

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/snn"
)

// indexEngine measures an snn.Index.
type indexEngine[T snn.Float] struct {
	protocol.Input
	points, queries, history []T
	options                  []snn.Option
	index                    *snn.Index[T]
	ids                      []int
	neighbors                []snn.Neighbor
	simulation               *simulation[T]
}

func loadIndex[T snn.Float](in protocol.Input) (*indexEngine[T], error) {
	metric := snn.Euclidean
	for metric.String() != in.Metric {
		if metric++; metric > snn.Haversine {
			return nil, fmt.Errorf("unknown metric %q", in.Metric)
		}
	}
	e := &indexEngine[T]{Input: in, options: []snn.Option{snn.WithMetric(metric), snn.WithWorkers(in.Threads)}}
	if in.Engine == "slab" {
		e.options = append(e.options, snn.WithMethod(snn.Slab))
	}
	if in.Period != nil {
		e.options = append(e.options, snn.WithPeriod(in.Period))
	}
	var errs [3]error
	e.points, errs[0] = readValues[T](in.Points)
	e.queries, errs[1] = readValues[T](in.Queries)
	if in.History != "" {
		e.history, errs[2] = readValues[T](in.History)
	}
	return e, errors.Join(errs[:]...)
}

func (e *indexEngine[T]) drop() { e.index = nil }

func (e *indexEngine[T]) run(request protocol.Request, out *outcome) error {
	queries := e.queries[request.Start*e.Dim:][:request.Count*e.Dim]
	ctx, r := context.Background(), request.Radius
	switch request.Op {
	case protocol.Build:
		return out.time(func() error { return e.build(out) })
	case protocol.DBSCAN:
		return e.cluster(ctx, request, out)
	case protocol.Single:
		return out.time(func() error { return e.within(queries, r, out) })
	case protocol.SingleNearest:
		return out.time(func() error { return e.nearest(queries, request.K, out) })
	case protocol.Count:
		return out.time(func() error { return e.count(queries, r, out) })
	case protocol.Trickle:
		return e.trickle(queries, r, request.Adds, out)
	case protocol.Drain:
		return e.drain(e.queries[:e.Dim], request.K, out)
	case protocol.Batch:
		return e.graph(out, func() (*snn.Graph, error) { return e.index.Batch(ctx, queries, r) })
	case protocol.Nearest:
		return e.graph(out, func() (*snn.Graph, error) { return e.index.BatchNearest(ctx, queries, request.K) })
	case protocol.Stream:
		return out.time(func() error {
			return e.index.BatchFunc(ctx, queries, r, func(_ int, ids []int, _ []float64) error {
				e.record(ids, out)
				return nil
			})
		})
	case protocol.Pairs:
		return e.pairs(ctx, r, out)
	case protocol.Tally:
		return e.tally(ctx, r, out)
	case protocol.Lists, protocol.Match, protocol.Join:
		return e.job(ctx, request, out)
	case protocol.Step:
		return e.step(ctx, r, out)
	}
	return unsupported(request.Op)
}

func (e *indexEngine[T]) within(queries []T, r float64, out *outcome) (err error) {
	for q := range slices.Chunk(queries, e.Dim) {
		if e.ids, err = e.index.Within(e.ids[:0], q, r); err != nil {
			return err
		}
		e.record(e.ids, out)
	}
	return nil
}

func (e *indexEngine[T]) nearest(queries []T, k int, out *outcome) (err error) {
	for q := range slices.Chunk(queries, e.Dim) {
		if e.neighbors, err = e.index.Nearest(e.neighbors[:0], q, k); err != nil {
			return err
		}
		e.ids = e.ids[:0]
		for _, neighbor := range e.neighbors {
			e.ids = append(e.ids, neighbor.ID)
		}
		e.record(e.ids, out)
	}
	return nil
}

func (e *indexEngine[T]) count(queries []T, r float64, out *outcome) error {
	for q := range slices.Chunk(queries, e.Dim) {
		count, err := e.index.Count(q, r)
		if err != nil {
			return err
		}
		if out.pairs += int64(count); len(out.lists) < out.keep {
			out.lists = append(out.lists, []int{count})
		}
	}
	return nil
}

func (e *indexEngine[T]) tally(ctx context.Context, r float64, out *outcome) error {
	counts, err := e.index.BatchCount(ctx, e.queries, r)
	for _, count := range counts {
		out.values[protocol.PairCount] += float64(count)
	}
	return err
}

// record turns ids into rows of the points: a sliding window's history took the first ids.
func (e *indexEngine[T]) record(ids []int, out *outcome) {
	if out.keep > 0 && e.Engine == "window" {
		ids = slices.Clone(ids)
		for i := range ids {
			ids[i] -= len(e.history) / e.Dim
		}
	}
	out.add(ids)
}

func (e *indexEngine[T]) build(out *outcome) (err error) {
	switch e.Engine {
	case "added":
		return e.addOneByOne()
	case "window":
		return e.slideWindow(out)
	}
	e.index, err = snn.New(e.points, e.Dim, e.options...)
	return err
}

func (e *indexEngine[T]) graph(out *outcome, search func() (*snn.Graph, error)) error {
	var g *snn.Graph
	if err := out.time(func() (err error) { g, err = search(); return err }); err != nil {
		return err
	}
	for i := range len(g.Offsets) - 1 {
		e.record(g.IDs[g.Offsets[i]:g.Offsets[i+1]], out)
	}
	return nil
}

// pairs reports what a batch of the points against themselves would: each
// pair both ways round, and each point with itself.
func (e *indexEngine[T]) pairs(ctx context.Context, r float64, out *outcome) error {
	n := int64(e.index.Len())
	out.pairs, out.idSum = n, n*(n-1)/2
	for i := range out.keep {
		out.lists = append(out.lists, []int{i})
	}
	return out.time(func() error {
		return e.index.Pairs(ctx, r, func(pairs []snn.Pair) error {
			if out.keep == 0 {
				return nil
			}
			for _, p := range pairs {
				out.pairs, out.idSum = out.pairs+2, out.idSum+int64(p.I+p.J)
				if p.I < out.keep {
					out.lists[p.I] = append(out.lists[p.I], p.J)
				}
				if p.J < out.keep {
					out.lists[p.J] = append(out.lists[p.J], p.I)
				}
			}
			return nil
		})
	})
}
