package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/snn"
)

func (a *app) nearestCommand() *cobra.Command {
	k, radius := countFlag{least: 1}, radiusFlag(0)
	cmd := &cobra.Command{
		Use:   "nearest -k K [flags] POINTS [QUERIES]",
		Short: "List the K nearest points to each query",
		Long: `List the K nearest points to each query, as CSV query,neighbor,distance:
nearest first, ties by id, and all the points if there are fewer than K.
Without QUERIES the points query themselves, and each counts as a neighbor of
itself, unless --exclude-self is given.`,
		Example: `  snn nearest -k 10 base.fvecs queries.fvecs
  snn nearest -k 5 --metric cosine embeddings.npy queries.npy -o nearest.npy
  snn nearest -k 1 --radius 2 --metric haversine --rows stores.csv homes.csv`,
		Args: fileArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			var opts []snn.BatchOption
			if cmd.Flags().Changed("radius") {
				opts = append(opts, snn.WithMaxDistance(float64(radius)))
			}
			return a.nearest(cmd.Context(), args, k.value, float64(radius), opts)
		},
	}
	cmd.Flags().VarP(&k, "neighbors", "k", "find `K` neighbors for each query (required)")
	cmd.Flags().VarP(&radius, "radius", "r", "but none farther than `R`, in the metric's units")
	require(cmd, "neighbors")
	completeNothing(cmd, "neighbors", "radius")
	a.addSearchFlags(cmd)
	return cmd
}

func (a *app) nearest(ctx context.Context, files []string, k int, radius float64, opts []snn.BatchOption) error {
	out, err := a.createResults(files)
	if err != nil {
		return err
	}
	a.flags.neighborRows = true
	s, err := a.prepareSearch(files, radius)
	if err != nil {
		return err
	}
	// Asking for none checks every query, so that a bad one stops the run before any output.
	if _, err := s.index.nearest(ctx, s.queries.matrix, 0); err != nil {
		return s.queries.blame(err)
	}
	write, err := s.neighborWriter(out)
	if err != nil {
		return err
	}
	find := nearestAmong(s.index, s.queries.matrix, s.allowed)
	if groups := a.flags.restrict.groups; groups.value == sameGroup {
		find = a.newNearestInGroups(s.points, s.queries).nearest
	}
	task := a.beginStreaming("searching", out.out)
	err = streamNearest(ctx, find, s.queries.rows(), min(k, s.index.Len()), write, task.Set, opts...)
	if task.Stop(); err != nil {
		return err
	}
	return out.commit()
}

// nearestFunc finds the k nearest of the queries from from to end-1.
type nearestFunc func(ctx context.Context, from, end, k int, opts ...snn.BatchOption) (*snn.Graph, error)

func nearestAmong(index searcher, queries matrix, allowed func(query, id int) bool) nearestFunc {
	return func(ctx context.Context, from, end, k int, opts ...snn.BatchOption) (*snn.Graph, error) {
		if allowed != nil {
			opts = append(opts, snn.WithFilter(func(query, id int) bool { return allowed(from+query, id) }))
		}
		return index.nearest(ctx, queries.slice(from, end), k, opts...)
	}
}

// streamNearest hands each query's k nearest to fn, holding a bounded number at a time.
func streamNearest(ctx context.Context, find nearestFunc, total, k int, fn rowFunc, progress func(done, total int), opts ...snn.BatchOption) error {
	const resultsPerChunk = 1 << 20
	chunk := max(1, resultsPerChunk/max(1, k))
	for first := 0; first < total; first += chunk {
		progress(first, total)
		graph, err := find(ctx, first, min(first+chunk, total), k,
			append(slices.Clip(opts), snn.WithDistances(), snn.WithProgress(func(done, _ int) { progress(first+done, total) }))...)
		if err != nil {
			return err
		}
		for i := range len(graph.Offsets) - 1 {
			from, end := graph.Offsets[i], graph.Offsets[i+1]
			if err := fn(first+i, graph.IDs[from:end], graph.Distances[from:end]); err != nil {
				return err
			}
		}
	}
	return nil
}
