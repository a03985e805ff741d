package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/cmd/snn/internal/table"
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
  snn query --metric haversine --radius 25 --count --columns lat,lon cities.csv
  snn query --metric haversine --radius-column range --rows homes.csv towers.csv`,
		Args: fileArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.query(cmd.Context(), args, float64(radius), count)
		},
	}
	radius.addUnless(cmd, "radius-column")
	cmd.Flags().StringVar(&a.flags.radiusColumn, "radius-column", "", "`COLUMN` that has each query's own radius")
	cmd.MarkFlagsMutuallyExclusive("radius", "radius-column")
	completeNothing(cmd, "radius-column")
	cmd.Flags().BoolVar(&count, "count", false, "write query,count instead")
	a.addSearchFlags(cmd)
	a.addWorkFlags(cmd, func() job.Spec { return job.Spec{Radius: float64(radius), Count: count} })
	return cmd
}

const radiusHelp = "greatest distance `R`, in the metric's units"

// addSearchFlags adds those that query and nearest share.
func (a *app) addSearchFlags(cmd *cobra.Command) {
	a.flags.restrict.addExcludeSelf(cmd)
	a.flags.restrict.addGroups(cmd)
	a.addRowsFlag(cmd, "the query's and the neighbor's rows side by side")
	a.addCommonFlags(cmd, resultsHelp)
	a.flags.file.addForQueries(cmd, "QUERIES")
}

func (a *app) query(ctx context.Context, files []string, radius float64, count bool) error {
	out, err := a.createResults(files)
	if err != nil {
		return err
	}
	a.flags.neighborRows = !count
	s, err := a.prepareSearch(files, radius)
	if err != nil {
		return err
	}
	opts := []snn.BatchOption{snn.WithFilter(s.allowed)}
	if a.flags.radiusColumn != "" {
		opts = append(opts, snn.WithRadii(s.queries.values))
	}
	if count {
		return a.count(ctx, out, s, radius, opts)
	}
	write, err := s.neighborWriter(out)
	if err != nil {
		return err
	}
	task := a.beginStreaming("searching", out.out)
	err = s.index.within(ctx, s.queries.matrix, radius, write, append(opts, snn.WithSorted(), snn.WithDistances(), snn.WithProgress(task.Set))...)
	if task.Stop(); err != nil {
		return s.queries.blame(err)
	}
	return out.commit()
}

// neighborWriter starts a table of neighbors.
func (s *search) neighborWriter(out *results) (rowFunc, error) {
	pointNames := out.namesByID(s.points)
	queryNames := pointNames
	if s.queries != s.points || s.points.saved != nil {
		queryNames = out.names(s.queries)
	}
	rows := out.app.flags.rows
	write := func(query int, ids []int, distances []float64) error {
		for i, id := range ids {
			if rows {
				out.row(s.queries, s.queries.number(query))
				out.row(s.points, s.points.number(id))
			} else {
				out.Point(queryNames, query)
				out.Point(pointNames, id)
			}
			out.Float(distances[i])
			if err := out.EndRow(); err != nil {
				return err
			}
		}
		return nil
	}
	if rows {
		return write, out.startRows([]*source{s.queries, s.points}, floatColumn("distance"))
	}
	return write, out.start(neighborColumns(pointNames, queryNames)...)
}

func neighborColumns(points, queries *table.Names) []table.Column {
	return []table.Column{pointColumn("query", queries), pointColumn("neighbor", points), floatColumn("distance")}
}

func (a *app) count(ctx context.Context, out *results, s *search, radius float64, opts []snn.BatchOption) error {
	task := a.begin("counting")
	counts, err := s.index.count(ctx, s.queries.matrix, radius, append(slices.Clip(opts), snn.WithProgress(task.Set))...)
	if task.Stop(); err != nil {
		return s.queries.blame(err)
	}
	return out.writeEach(s.queries, "query", func(query int) { out.Int(counts[query]) }, intColumn("count"))
}
