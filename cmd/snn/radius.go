package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/cmd/snn/internal/chart"
	"github.com/gosnn/gosnn/snn"
)

const radiusSample = 1000

var neighborTargets = []int{1, 10, 100, 1000}

func (a *app) radiusCommand() *cobra.Command {
	var flags densityFlags
	cmd := &cobra.Command{
		Use:   "radius [flags] POINTS",
		Short: "Suggest radii that give about 1, 10, 100 and 1000 neighbors",
		Long: `Suggest radii from a sample of 1000 points, as CSV neighbors,radius,mean_neighbors.
Within each radius the median point has that many neighbors besides itself.
The mean is higher where the density varies, and predicts the size of a
search's output.

--plot draws the sorted k-distance curve. Its height at p% is the eps at which
dbscan makes p% of the points core points; the knee is the usual choice.`,
		Example: `  snn radius points.npy
  snn radius --standardize --min-points 10 --plot knee.png measurements.csv`,
		Args: fileArgs(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.radius(cmd.Context(), args, flags) },
	}
	flags.add(cmd, "plot the distance that holds `N` points, as in dbscan", "the k-distance curve")
	a.addCommonFlags(cmd, resultsHelp)
	return cmd
}

func (a *app) radius(ctx context.Context, files []string, flags densityFlags) error {
	if err := a.needCoordinates("radius"); err != nil {
		return err
	}
	out, err := a.createResults(files)
	if err != nil {
		return err
	}
	picture, err := a.createPicture(flags.plot, files)
	if err != nil {
		return err
	}
	points, err := a.readPoints(files[0], 0)
	if err != nil {
		return err
	}
	e, err := a.indexByRow(points, flags.standardize)
	if err != nil {
		return err
	}
	n := e.Len()
	if n < 2 {
		return fmt.Errorf("%s has %s, and a radius needs two", points.name, plural(n, "point"))
	}
	rows := sampleRows(n, radiusSample)
	s := sample{e, rows, points.pick(rows)}
	if picture != nil {
		if err := a.drawKDistance(ctx, picture, points, s, flags); err != nil {
			return err
		}
	}

	targets := slices.DeleteFunc(slices.Clone(neighborTargets), func(k int) bool { return k >= n })
	task := a.begin("sampling")
	suggestions, err := s.suggest(ctx, targets, task.Set)
	if task.Stop(); err == nil {
		err = out.start(intColumn("neighbors"), floatColumn("radius"), floatColumn("mean_neighbors"))
	}
	if err != nil {
		return err
	}
	for i, suggestion := range suggestions {
		out.Int(targets[i])
		out.Float(suggestion.radius)
		out.Float(suggestion.meanNeighbors)
		if err := out.EndRow(); err != nil {
			return err
		}
	}
	return out.commit()
}

// sampleRows returns up to size distinct rows of n, the same every time (Floyd's algorithm).
func sampleRows(n, size int) []int {
	random := rand.New(rand.NewPCG(1, 2))
	var rows []int
	for last := max(0, n-size); last < n; last++ {
		row := random.IntN(last + 1)
		if slices.Contains(rows, row) {
			row = last
		}
		rows = append(rows, row)
	}
	return rows
}

// sample is some of an index's own points.
type sample struct {
	engine engine
	ids    []int
	points matrix
}

type suggestion struct{ radius, meanNeighbors float64 }

// suggest finds a radius for each of the ascending neighbor counts.
func (s sample) suggest(ctx context.Context, targets []int, progress func(done, total int)) ([]suggestion, error) {
	reach := make([][]float64, len(targets))
	err := streamNearest(ctx, nearestAmong(s.engine, s.points, nil), len(s.ids), targets[len(targets)-1]+1, func(query int, ids []int, distances []float64) error {
		// A point need not come first in its own list: it has duplicates, or the metric is InnerProduct.
		self := slices.Index(ids, s.ids[query])
		for i, k := range targets {
			if self < 0 || self >= k {
				k--
			}
			reach[i] = append(reach[i], distances[k])
		}
		return nil
	}, progress)
	if err != nil {
		return nil, err
	}
	suggestions := make([]suggestion, len(targets))
	for i, distances := range reach {
		slices.Sort(distances)
		radius := distances[len(distances)/2]
		counts, err := s.engine.count(ctx, s.points, radius)
		if err != nil {
			return nil, err
		}
		others := 0
		for query, count := range counts {
			others += count
			if s.findsItself(query, radius) {
				others--
			}
		}
		suggestions[i] = suggestion{radius, float64(others) / float64(len(counts))}
	}
	return suggestions, nil
}

func (s sample) findsItself(query int, radius float64) bool {
	if s.engine.Metric() != snn.InnerProduct {
		return true
	}
	point := s.points.slice(query, query+1).widened().doubles
	return floats.Dot(point, point) >= radius
}

func (a *app) drawKDistance(ctx context.Context, picture *picture, points *source, s sample, flags densityFlags) error {
	k := max(2, flags.minPoints.value) // one point is held at distance 0
	if k > s.engine.Len() {
		return usagef("--min-points is %d, but %s has %s", k, points.name, plural(s.engine.Len(), "point"))
	}
	task := a.begin("drawing")
	defer task.Stop()
	var reach []float64
	err := streamNearest(ctx, nearestAmong(s.engine, s.points, nil), len(s.ids), k, func(_ int, _ []int, distances []float64) error {
		reach = append(reach, distances[k-1])
		return nil
	}, task.Set)
	if err != nil {
		return err
	}
	unit := points.metric.String()
	switch {
	case points.metric == snn.Haversine:
		unit = "km"
	case flags.standardize:
		unit += ", standardized"
	}
	title := fmt.Sprintf("%s: k-distance of %d of %d points", filepath.Base(points.name), len(reach), s.engine.Len())
	label := fmt.Sprintf("radius that holds %d points (%s)", k, unit)
	if err := chart.KDistance(picture, picture.format, a.legible(picture, title), label, reach); err != nil {
		return err
	}
	return picture.commit()
}
