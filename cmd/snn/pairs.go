package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/snn"
)

func (a *app) pairsCommand() *cobra.Command {
	var radius radiusFlag
	cmd := &cobra.Command{
		Use:   "pairs --radius R [flags] POINTS",
		Short: "List every pair of points within a radius, once",
		Long: `List every pair of points within a radius, boundary included, as CSV
first,second,distance. Each pair comes once, with the earlier row first. The
lines are not sorted.`,
		Example: `  snn pairs --radius 0 embeddings.npy
  snn pairs --radius 2.5 --period 40,40,0 particles.txt
  snn pairs --metric haversine --radius 1 --columns lat,lon --id-column name cities.csv`,
		Args: fileArgs(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.pairs(cmd.Context(), args, float64(radius)) },
	}
	radius.add(cmd, "radius", "r", radiusHelp)
	a.addCommonFlags(cmd, resultsHelp)
	return cmd
}

func (a *app) pairs(ctx context.Context, files []string, radius float64) error {
	out, err := a.createResults(files, intColumn("first"), intColumn("second"), floatColumn("distance"))
	if err != nil {
		return err
	}
	points, err := a.readPoints(files[0], radius)
	if err != nil {
		return err
	}
	e, names, err := a.indexByID(points)
	if err != nil {
		return err
	}
	task := a.beginStreaming("searching", out.out)
	defer task.Stop()
	err = e.Pairs(ctx, radius, func(pairs []snn.Pair) error {
		for _, pair := range pairs {
			out.Point(names, pair.I)
			out.Point(names, pair.J)
			out.Float(pair.Distance)
			if err := out.EndRow(); err != nil {
				return err
			}
		}
		return nil
	}, snn.WithDistances(), snn.WithProgress(task.Set))
	if err != nil {
		return err
	}
	return out.commit()
}
