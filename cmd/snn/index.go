package main

import (
	"maps"
	"slices"

	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn/pointio"
	"github.com/spf13/cobra"
)

func (a *app) indexCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "index [flags] POINTS -o FILE.snn",
		Short: "Save the points as an index file",
		Long: `Save the points, their row numbers, labels and column names, the metric and the
period or cell in one checksummed file, which every command takes as POINTS and
a Go program opens with snn.Load.`,
		Example: `  snn index --metric haversine --columns lat,lon cities.csv -o cities.snn
  snn nearest -k 3 cities.snn places.csv`,
		Args: fileArgs(1, 1),
		RunE: func(_ *cobra.Command, args []string) error { return a.index(args) },
	}
	a.addCommonFlags(cmd, "write to `FILE`, gzipped if it ends in .gz; - is standard output (required)")
	require(cmd, "output")
	return cmd
}

func (a *app) index(files []string) error {
	if err := a.needCoordinates("index"); err != nil {
		return err
	}
	for _, suffix := range slices.Concat([]string{".csv"}, slices.Collect(maps.Keys(resultFormats)), pictureExtensions) {
		if hasSuffix(a.flags.output, suffix) || hasSuffix(a.flags.output, suffix+".gz") {
			return usagef("an index is not a %s file: name it FILE.snn", suffix)
		}
	}
	out, err := a.create(a.flags.output, files)
	if err != nil {
		return err
	}
	if out.file == nil && isTerminal(a.stdout) {
		return usagef("an index is binary, and standard output is a terminal")
	}
	points, err := a.readPoints(files[0], 0)
	if err != nil {
		return err
	}
	e := points.saved
	if e == nil {
		if e, err = a.buildWithGaps(points); err != nil {
			return err
		}
	}
	defer a.begin("saving").Stop()
	annotation := formats.Annotation{Labels: points.labels}
	if slices.ContainsFunc(points.schema.Columns, func(c pointio.Column) bool { return c.Name != "" }) {
		for _, column := range points.schema.Columns {
			annotation.Columns = append(annotation.Columns, column.Name)
		}
	}
	if _, err := e.WriteTo(&formats.IndexWriter{Writer: out, Annotation: annotation}); err != nil {
		return err
	}
	return out.commit()
}

// buildWithGaps makes the ids equal the row numbers even where rows were
// skipped, by filling those rows with copies of a point and removing them.
func (a *app) buildWithGaps(points *source) (engine, error) {
	if points.numbers == nil {
		return a.build(points)
	}
	var rows, gaps []int
	for i, number := range points.numbers {
		for len(rows) < number {
			gaps = append(gaps, len(rows))
			rows = append(rows, i)
		}
		rows = append(rows, i)
	}
	filled := *points
	filled.matrix, filled.numbers = points.pick(rows), make([]int, len(rows))
	for i, row := range rows {
		filled.numbers[i] = points.numbers[row] // an error must name the original, not its copy
	}
	e, err := a.build(&filled)
	if err != nil {
		return nil, err
	}
	return e, e.Remove(gaps...)
}
