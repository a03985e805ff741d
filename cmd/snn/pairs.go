package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/cmd/snn/internal/table"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/pointio"
)

type pairsFlags struct {
	radius radiusFlag
	bins   numbersFlag
	images bool
}

func (a *app) pairsCommand() *cobra.Command {
	var flags pairsFlags
	cmd := &cobra.Command{
		Use:   "pairs --radius R [flags] POINTS",
		Short: "List or count every pair of points within a radius, once",
		Long: `List every pair of points within a radius, boundary included, as CSV
first,second,distance. Each pair comes once, with the earlier row first. The
lines are not sorted.`,
		Example: `  snn pairs --radius 0 embeddings.npy
  snn pairs --radius 2.5 --period 40,40,0 particles.txt
  snn pairs --radius 5 --images crystal.xyz
  snn pairs --bins 1,2,4,8 --period 100 galaxies.npy
  snn pairs --metric haversine --radius 1 --columns lat,lon --id-column name cities.csv`,
		Args: fileArgs(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.pairs(cmd.Context(), args, flags) },
	}
	flags.radius.addUnless(cmd, "bins")
	cmd.Flags().Var(&flags.bins, "bins", "write radius,pairs instead: how many pairs are within each of the `RADII`")
	cmd.Flags().BoolVar(&flags.images, "images", false, "list every periodic image, with its shift_a,shift_b,shift_c in cells")
	cmd.MarkFlagsMutuallyExclusive("radius", "bins")
	completeNothing(cmd, "bins")
	a.flags.restrict.addGroups(cmd)
	a.addCommonFlags(cmd, resultsHelp)
	a.addWorkFlags(cmd, func() job.Spec { return job.Spec{Radius: float64(flags.radius)} })
	return cmd
}

func (a *app) pairs(ctx context.Context, files []string, flags pairsFlags) error {
	out, err := a.createResults(files)
	if err != nil {
		return err
	}
	radius := float64(flags.radius)
	points, err := a.readPoints(files[0], slices.Min(append([]float64{radius}, flags.bins...)))
	if err != nil {
		return err
	}
	open, format := points.period == nil && points.cell == nil, points.schema.Format
	var shifts []table.Column // of zeros
	switch {
	case !flags.images:
	case points.dim > 3:
		return usagef("--images takes at most 3 coordinates, but %s has %d: use --columns, or leave out --images", points.name, points.dim)
	case open && (format == pointio.XYZ || format == pointio.LAMMPS): // so that one command line serves molecules and crystals
		a.note("%s: there is no periodic cell, so every shift is 0", points.name)
		flags.images, shifts = false, shiftColumns()
	case open:
		return usagef("--images needs --period or --cell, since %s has no periodic box: give one, or leave out --images", points.name)
	}
	index, err := a.indexByID(points)
	if err != nil {
		return err
	}
	names := out.namesByID(points)
	task := a.beginStreaming("searching", out.out)
	opts := []snn.BatchOption{snn.WithFilter(a.flags.restrict.allowed(points, points)), snn.WithProgress(task.Set)}
	switch {
	case flags.bins != nil:
		err = writeBins(ctx, out, index, flags, opts)
	case flags.images:
		err = writeImages(ctx, out, names, index.(engine), radius, opts)
	default:
		err = writePairs(ctx, out, names, index, radius, opts, shifts)
	}
	if task.Stop(); errors.Is(err, snn.ErrRadius) {
		return usageError{err}
	} else if err != nil {
		return err
	}
	return out.commit()
}

func pairColumns(names *table.Names) []table.Column {
	return []table.Column{pointColumn("first", names), pointColumn("second", names), floatColumn("distance")}
}

func shiftColumns() []table.Column {
	return []table.Column{intColumn("shift_a"), intColumn("shift_b"), intColumn("shift_c")}
}

func writePairs(ctx context.Context, out *results, names *table.Names, index searcher, radius float64, opts []snn.BatchOption, zeros []table.Column) error {
	if err := out.start(append(pairColumns(names), zeros...)...); err != nil {
		return err
	}
	return index.Pairs(ctx, radius, func(pairs []snn.Pair) error {
		for _, pair := range pairs {
			out.Point(names, pair.I)
			out.Point(names, pair.J)
			out.Float(pair.Distance)
			for range zeros {
				out.Int(0)
			}
			if err := out.EndRow(); err != nil {
				return err
			}
		}
		return nil
	}, append(opts, snn.WithDistances())...)
}

func writeImages(ctx context.Context, out *results, names *table.Names, e engine, radius float64, opts []snn.BatchOption) error {
	if err := out.start(append(pairColumns(names), shiftColumns()...)...); err != nil {
		return err
	}
	return e.ImagePairs(ctx, radius, func(pairs []snn.ImagePair) error {
		for _, pair := range pairs {
			out.Point(names, pair.I)
			out.Point(names, pair.J)
			out.Float(pair.Distance)
			for _, cells := range pair.Shift {
				out.Int(cells)
			}
			if err := out.EndRow(); err != nil {
				return err
			}
		}
		return nil
	}, opts...)
}

func writeBins(ctx context.Context, out *results, index searcher, flags pairsFlags, opts []snn.BatchOption) (err error) {
	var counts []int64
	if flags.images {
		h := newHistogram(flags.bins)
		err = index.(engine).ImagePairs(ctx, slices.Max(flags.bins), func(pairs []snn.ImagePair) error {
			for _, pair := range pairs {
				h.add(pair.Distance)
			}
			return nil
		}, opts...)
		counts = h.cumulative()
	} else {
		counts, err = index.countPairs(ctx, flags.bins, opts...)
	}
	if err == nil {
		err = out.start(floatColumn("radius"), intColumn("pairs"))
	}
	for i := 0; i < len(counts) && err == nil; i++ {
		out.Float(flags.bins[i])
		out.Int(int(counts[i]))
		err = out.EndRow()
	}
	return err
}

// histogram counts distances that have been listed, and are within the largest of its radii.
type histogram struct {
	radii, rising []float64
	counts        []int64
}

func newHistogram(radii []float64) *histogram {
	return &histogram{radii, slices.Sorted(slices.Values(radii)), make([]int64, len(radii)+1)}
}

func (h *histogram) add(distance float64) {
	at, _ := slices.BinarySearch(h.rising, distance)
	h.counts[at]++
}

func (h *histogram) cumulative() []int64 {
	for i := range h.rising {
		h.counts[i+1] += h.counts[i]
	}
	within := make([]int64, len(h.radii))
	for i, radius := range h.radii {
		at, _ := slices.BinarySearch(h.rising, radius)
		within[i] = h.counts[at]
	}
	return within
}
