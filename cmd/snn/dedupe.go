package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/cmd/snn/internal/table"
	"github.com/gosnn/gosnn/snn"
)

func (a *app) dedupeCommand() *cobra.Command {
	var radius radiusFlag
	cmd := &cobra.Command{
		Use:   "dedupe --radius R [flags] POINTS",
		Short: "Remove near-duplicates, or thin a cloud",
		Long: `Choose the points to keep, and write CSV point,representative. In row order, a
point is kept unless an earlier kept one is within R. Its representative is
itself if it is kept, and else the first such point.`,
		Example: `  snn dedupe --metric cosine --radius 0.05 --rows docs.parquet -o unique.parquet
  snn dedupe --radius 0.1 --rows scan.las -o thin.csv
  snn dedupe --metric hamming --radius 6 --id-column file hashes.csv`,
		Args: fileArgs(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.dedupe(cmd.Context(), args, float64(radius)) },
	}
	radius.add(cmd, "radius", "r", radiusHelp)
	a.flags.restrict.addGroups(cmd)
	a.addRowsFlag(cmd, "the kept rows instead")
	a.addCommonFlags(cmd, resultsHelp)
	a.addWorkFlags(cmd, func() job.Spec { return job.Spec{Radius: float64(radius)} })
	return cmd
}

func (a *app) dedupe(ctx context.Context, files []string, radius float64) error {
	out, err := a.createResults(files)
	if err != nil {
		return err
	}
	points, err := a.readPoints(files[0], radius)
	if err != nil {
		return err
	}
	index, err := a.indexByID(points)
	if err != nil {
		return err
	}
	task := a.begin("searching")
	representatives, err := index.Dedupe(ctx, radius, snn.WithFilter(a.flags.restrict.allowed(points, points)), snn.WithProgress(task.Set))
	task.Stop()
	if err != nil {
		return err
	}
	var kept []int
	for id, representative := range representatives {
		if id == representative {
			kept = append(kept, points.number(id))
		}
	}
	if a.flags.rows {
		err = out.writeRows(points, kept)
	} else {
		err = out.writeRepresentatives(points, representatives)
	}
	if err == nil {
		a.summarizeKept(index.Len(), len(kept))
	}
	return err
}

func (a *app) summarizeKept(points, kept int) {
	a.note("%s: %d kept, %d removed", plural(points, "point"), kept, points-kept)
}

func representativeColumns(names *table.Names) []table.Column {
	return []table.Column{pointColumn("point", names), pointColumn("representative", names)}
}

func (r *results) writeRepresentatives(points *source, representatives []int) error {
	names := r.namesByID(points)
	if err := r.start(representativeColumns(names)...); err != nil {
		return err
	}
	for id, representative := range representatives {
		if representative < 0 { // removed from a saved index
			continue
		}
		r.Point(names, id)
		r.Point(names, representative)
		if err := r.EndRow(); err != nil {
			return err
		}
	}
	return r.commit()
}
