package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/snn"
)

func (a *app) queryCommand() *cobra.Command {
	var (
		radius radiusFlag
		count  bool
	)
	cmd := &cobra.Command{
		Use:   "query --radius R [flags] POINTS [QUERIES]",
		Short: "List the points within a radius of each query",
		Long: `List the points within a radius of each query, boundary included, as CSV
query,neighbor,distance. Ids are row numbers from 0. Queries come in order,
each with its nearest neighbor first. Without QUERIES the points query
themselves, and each is among its own neighbors.`,
		Example: `  snn query --radius 1.5 points.csv
  snn query --radius 250 base.bvecs queries.bvecs -o neighbors.npy
  snn query --metric haversine --radius 25 --count --columns lat,lon cities.csv`,
		Args: fileArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if count {
				return a.count(cmd.Context(), args, float64(radius))
			}
			return a.query(cmd.Context(), args, float64(radius))
		},
	}
	radius.add(cmd, "radius", "r", radiusHelp)
	cmd.Flags().BoolVar(&count, "count", false, "write query,count instead")
	a.addCommonFlags(cmd, resultsHelp)
	return cmd
}

const radiusHelp = "greatest distance `R`, in the metric's units"

func (a *app) query(ctx context.Context, files []string, radius float64) error {
	out, err := a.createNeighborTable(files)
	if err != nil {
		return err
	}
	s, err := a.prepareSearch(files, radius)
	if err != nil {
		return err
	}
	task := a.beginStreaming("searching", out.out)
	defer task.Stop()
	err = s.engine.within(ctx, s.queries.matrix, radius, s.neighborWriter(out),
		snn.WithSorted(), snn.WithDistances(), snn.WithProgress(task.Set))
	if err != nil {
		return s.queries.blame(err)
	}
	return out.commit()
}

func (a *app) createNeighborTable(files []string) (*results, error) {
	return a.createResults(files, intColumn("query"), intColumn("neighbor"), floatColumn("distance"))
}

func (s *search) neighborWriter(out *results) rowFunc {
	return func(query int, ids []int, distances []float64) error {
		for i, id := range ids {
			out.Point(s.queryNames, query)
			out.Point(s.pointNames, id)
			out.Float(distances[i])
			if err := out.EndRow(); err != nil {
				return err
			}
		}
		return nil
	}
}

func (a *app) count(ctx context.Context, files []string, radius float64) error {
	out, err := a.createResults(files, intColumn("query"), intColumn("count"))
	if err != nil {
		return err
	}
	s, err := a.prepareSearch(files, radius)
	if err != nil {
		return err
	}
	task := a.begin("counting")
	counts, err := s.engine.count(ctx, s.queries.matrix, radius, snn.WithProgress(task.Set))
	task.Stop()
	if err != nil {
		return s.queries.blame(err)
	}
	for query, count := range counts {
		out.Point(s.queryNames, query)
		out.Int(count)
		if err := out.EndRow(); err != nil {
			return err
		}
	}
	return out.commit()
}
