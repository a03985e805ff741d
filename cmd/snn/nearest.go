package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/snn"
)

func (a *app) nearestCommand() *cobra.Command {
	k := countFlag{least: 1}
	cmd := &cobra.Command{
		Use:   "nearest -k K [flags] POINTS [QUERIES]",
		Short: "List the K nearest points to each query",
		Long: `List the K nearest points to each query, as CSV query,neighbor,distance:
nearest first, ties by id, and all the points if there are fewer than K.
Without QUERIES the points query themselves, and each counts as a neighbor of
itself: ask for one more.`,
		Example: `  snn nearest -k 10 base.fvecs queries.fvecs
  snn nearest -k 5 --metric cosine embeddings.npy queries.npy -o nearest.npy`,
		Args: fileArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error { return a.nearest(cmd.Context(), args, k.value) },
	}
	cmd.Flags().VarP(&k, "neighbors", "k", "find `K` neighbors for each query (required)")
	require(cmd, "neighbors")
	completeNothing(cmd, "neighbors")
	a.addCommonFlags(cmd, resultsHelp)
	return cmd
}

func (a *app) nearest(ctx context.Context, files []string, k int) error {
	out, err := a.createNeighborTable(files)
	if err != nil {
		return err
	}
	s, err := a.prepareSearch(files, 0)
	if err != nil {
		return err
	}
	task := a.beginStreaming("searching", out.out)
	defer task.Stop()
	if err := streamNearest(ctx, s.engine, s.queries.matrix, k, s.neighborWriter(out), task.Set); err != nil {
		return s.queries.blame(err)
	}
	return out.commit()
}

// streamNearest hands each query's k nearest to fn, holding a bounded number at a time.
func streamNearest(ctx context.Context, e engine, queries matrix, k int, fn rowFunc, progress func(done, total int)) error {
	// Asking for none checks every query, so that a bad one stops the run before any output.
	if _, err := e.nearest(ctx, queries, 0); err != nil {
		return err
	}
	const resultsPerChunk = 1 << 20
	total := queries.rows()
	chunk := max(1, resultsPerChunk/max(1, min(k, e.Len())))
	for first := 0; first < total; first += chunk {
		graph, err := e.nearest(ctx, queries.slice(first, min(first+chunk, total)), k,
			snn.WithDistances(), snn.WithProgress(func(done, _ int) { progress(first+done, total) }))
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
