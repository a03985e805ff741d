package hamming

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/batch"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// job is one call's queries and options.
type job struct {
	batch.Settings
	ctx       context.Context
	index     *Index
	queries   []uint64
	k, radius int
	// laterOnly says that the queries are the index's own hashes, and want only higher ids.
	laterOnly bool
}

var errNilCallback = fmt.Errorf("%w: nil callback", snn.ErrOption)

func (ix *Index) job(ctx context.Context, call string, takes batch.Options, queries []uint64, r int, opts []snn.BatchOption) (*job, error) {
	settings, err := batch.NewSettings(call, takes, opts)
	switch err = cmp.Or(err, ix.check(queries)); {
	case err != nil:
		return nil, err
	case ctx == nil:
		return nil, fmt.Errorf("%w: nil context", snn.ErrOption)
	case settings.Given&batch.Radii != 0 && len(settings.Radii) != len(queries)/ix.words:
		return nil, fmt.Errorf("%w: %d radii for %d queries", snn.ErrOption, len(settings.Radii), len(queries)/ix.words)
	case r < 0 && settings.Given&batch.Radii == 0 || !(settings.MaxDistance >= 0):
		return nil, fmt.Errorf("%w: radius %v", snn.ErrRadius, cmp.Or(settings.MaxDistance, float64(r)))
	case settings.Given&batch.MaxDistance != 0:
		r = wholeBits(settings.MaxDistance)
	}
	for row, radius := range settings.Radii {
		if !(radius >= 0) {
			return nil, &snn.PointError{Row: row, Column: -1, Err: fmt.Errorf("%w: radius %v", snn.ErrRadius, radius)}
		}
	}
	return &job{Settings: settings, ctx: ctx, index: ix, queries: queries, k: ix.count, radius: r}, ctx.Err()
}

func wholeBits(radius float64) int { return int(min(radius, MaxBits)) }

func (j *job) add(s *searcher, q int) {
	radius, from := j.radius, 0
	if j.Radii != nil {
		radius = wholeBits(j.Radii[q])
	}
	if j.laterOnly {
		from = q + 1
	}
	s.add(j.queries[q*j.index.words:][:j.index.words], q, radius, from)
}

// piece is the matches of consecutive queries.
type piece struct {
	ends    []int
	matches []match
}

// stream hands receive each query's matches, in order, on the caller's goroutine.
func (j *job) stream(receive func(query int, found []match) error) error {
	const groupsPerTask, pieceSize, piecesAhead = 8, 1 << 13, 4
	ix := j.index
	total, size := len(j.queries)/ix.words, groupSize(min(j.k, ix.count))
	done, results := 0, int64(0)
	err := parallel.Ordered(ix.workers, tree.CeilDiv(total, size*groupsPerTask), piecesAhead, func(out *parallel.Producer[piece]) error {
		s := ix.borrow(j.Filter, j.k, j.Sorted)
		for q, end := out.Task*size*groupsPerTask, min((out.Task+1)*size*groupsPerTask, total); q < end; {
			for stop := min(q+size, end); q < stop; q++ {
				j.add(s, q)
			}
			for _, answered := range s.run(j.ctx) {
				if err := j.ctx.Err(); err != nil {
					return err
				}
				out.Piece.matches = append(out.Piece.matches, answered.found...)
				if out.Piece.ends = append(out.Piece.ends, len(out.Piece.matches)); len(out.Piece.matches) < pieceSize {
					continue
				}
				if err := out.Send(); err != nil {
					return err
				}
			}
		}
		ix.release(s)
		return nil
	}, func(p *piece) error {
		if results += int64(len(p.matches)); j.MaxResults >= 0 && results > int64(j.MaxResults) {
			return fmt.Errorf("%w: more than the cap of %d", snn.ErrTooManyResults, j.MaxResults)
		}
		start := 0
		for _, end := range p.ends {
			if err := cmp.Or(receive(done, p.matches[start:end]), j.ctx.Err()); err != nil {
				return err
			}
			start, done = end, done+1
		}
		if p.ends, p.matches = p.ends[:0], p.matches[:0]; j.Progress != nil {
			j.Progress(done, total)
		}
		return nil
	})
	return cmp.Or(err, j.ctx.Err())
}

func (j *job) appendTo(g *snn.Graph, found []match) {
	for _, m := range found {
		if g.IDs = append(g.IDs, m.id()); j.Distances {
			g.Distances = append(g.Distances, float64(m.distance()))
		}
	}
}

func (j *job) emptyGraph() *snn.Graph {
	g := &snn.Graph{Offsets: []int{0}}
	if j.Distances {
		g.Distances = []float64{}
	}
	return g
}

// BatchFunc is [snn.Index.BatchFunc] for hashes.
func (ix *Index) BatchFunc(ctx context.Context, queries []uint64, r int,
	fn func(query int, ids []int, distances []float64) error, opts ...snn.BatchOption,
) error {
	j, err := ix.job(ctx, "BatchFunc", batch.Distances|batch.Sorted|batch.MaxResults|batch.Radii, queries, r, opts)
	if err != nil || fn == nil {
		return cmp.Or(err, errNilCallback)
	}
	g := j.emptyGraph()
	return j.stream(func(query int, found []match) error {
		g.IDs, g.Distances = g.IDs[:0], g.Distances[:0]
		j.appendTo(g, found)
		return fn(query, g.IDs, g.Distances)
	})
}

// BatchNearest is [snn.Index.BatchNearest] for hashes.
func (ix *Index) BatchNearest(ctx context.Context, queries []uint64, k int, opts ...snn.BatchOption) (*snn.Graph, error) {
	j, err := ix.job(ctx, "BatchNearest", batch.Distances|batch.Sorted|batch.MaxResults|batch.MaxDistance, queries, MaxBits, opts)
	switch {
	case err != nil:
		return nil, err
	case k < 0:
		return nil, fmt.Errorf("%w: k is %d", snn.ErrRadius, k)
	case j.Given&batch.MaxDistance == 0 && !j.Filter.IsSet() && int64(min(k, ix.count))*int64(len(queries)/ix.words) > batch.MaxGraph:
		return nil, fmt.Errorf("%w: a graph holds at most %d; stream them instead", snn.ErrTooManyResults, batch.MaxGraph)
	}
	j.k, j.Sorted = k, true
	g := j.emptyGraph()
	err = j.stream(func(_ int, found []match) error {
		j.appendTo(g, found)
		g.Offsets = append(g.Offsets, len(g.IDs))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return g, nil
}

// Pairs is [snn.Index.Pairs] for hashes. They come in order of their lower id.
func (ix *Index) Pairs(ctx context.Context, r int, fn func(pairs []snn.Pair) error, opts ...snn.BatchOption) error {
	j, err := ix.job(ctx, "Pairs", batch.Distances|batch.MaxResults, nil, r, opts)
	if err != nil || fn == nil {
		return cmp.Or(err, errNilCallback)
	}
	j.queries, j.laterOnly = ix.rows, true
	pairs := make([]snn.Pair, 0, 1024)
	err = j.stream(func(first int, found []match) error {
		for _, m := range found {
			if len(pairs) == cap(pairs) {
				if err := cmp.Or(fn(pairs), ctx.Err()); err != nil {
					return err
				}
				pairs = pairs[:0]
			}
			if pairs = append(pairs, snn.Pair{I: first, J: m.id()}); j.Distances {
				pairs[len(pairs)-1].Distance = float64(m.distance())
			}
		}
		return nil
	})
	if err != nil || len(pairs) == 0 {
		return err
	}
	return fn(pairs)
}
