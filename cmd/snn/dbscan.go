package main

import (
	"context"
	"fmt"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/cmd/snn/internal/chart"
	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/cmd/snn/internal/table"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/dbscan"
)

// densityFlags are shared by dbscan and by radius, which helps to choose its eps.
type densityFlags struct {
	minPoints   countFlag
	standardize bool
	plot        string
}

func (f *densityFlags) add(cmd *cobra.Command, minPointsHelp, plotSubject string) {
	f.minPoints = countFlag{value: 5, least: 1}
	cmd.Flags().Var(&f.minPoints, "min-points", minPointsHelp)
	completeNothing(cmd, "min-points")
	cmd.Flags().BoolVar(&f.standardize, "standardize", false, "first scale each column to mean 0 and standard deviation 1")
	addPlotFlag(cmd, &f.plot, plotSubject)
}

func (a *app) dbscanCommand() *cobra.Command {
	var (
		eps   radiusFlag
		flags densityFlags
	)
	cmd := &cobra.Command{
		Use:   "dbscan --eps E [flags] POINTS [NEW]",
		Short: "Cluster the points by density",
		Long: `Cluster the points with DBSCAN, and write CSV point,cluster,core. Clusters are
numbered from 0 as scikit-learn numbers them, noise is -1, and core is 1 or 0.
"snn radius --plot" helps to choose E.

With NEW, the lines are for its rows: each gets the lowest cluster that has a
core point within E, or else -1, and none is a core point.`,
		Example: `  snn dbscan --eps 0.5 --standardize --plot clusters.png measurements.csv
  snn dbscan --metric haversine --eps 25 --columns lat,lon --id-column name cities.csv
  snn dbscan --eps 0.2 --min-points 1 --period 100 particles.npy -o groups.npy`,
		Args: fileArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.dbscan(cmd.Context(), args, float64(eps), flags)
		},
	}
	eps.add(cmd, "eps", "", "radius `E` of a neighborhood")
	flags.add(cmd, "a core point has `N` points within E, itself included", "the clusters")
	cmd.Flags().StringVar(&a.flags.weightColumn, "weight-column", "", "`COLUMN` with what each point counts as towards N")
	completeNothing(cmd, "weight-column")
	a.addRowsFlag(cmd, "all rows with cluster and core added")
	a.addCommonFlags(cmd, resultsHelp)
	a.flags.file.addForQueries(cmd, "NEW")
	a.addWorkFlags(cmd, func() job.Spec { return job.Spec{Radius: float64(eps), MinPoints: flags.minPoints.value} })
	return cmd
}

func (a *app) dbscan(ctx context.Context, files []string, eps float64, flags densityFlags) error {
	if err := a.checkClustering(eps, snn.Euclidean); err != nil { // a saved index may bring another metric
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
	points, labelled, err := a.readBoth(files, eps)
	if err != nil {
		return err
	}
	if err := a.checkClustering(eps, points.metric); err != nil {
		return err
	}
	e, err := a.indexByRow(points, flags.standardize, []*source{labelled}[:len(files)-1]...)
	if err != nil {
		return err
	}
	task := a.begin("clustering")
	opts := []dbscan.Option{dbscan.WithProgress(task.Set)}
	if a.flags.weightColumn != "" {
		opts = append(opts, dbscan.WithWeights(points.values))
	}
	result, err := e.cluster(ctx, eps, flags.minPoints.value, opts...)
	if task.Stop(); err != nil {
		return points.blame(err)
	}
	labels := result.Labels
	if labelled != points {
		if labels, err = e.predict(ctx, result, eps, labelled.matrix); err != nil {
			return labelled.blame(err)
		}
	}

	// The picture comes first, so that a closed pipe cannot cost it.
	if picture != nil {
		title := fmt.Sprintf("%s: %s at eps %s, min points %d",
			filepath.Base(points.name), plural(result.Clusters, "cluster"), formatFloat(eps), flags.minPoints.value)
		if err := a.drawClusters(picture, title, points, result.Labels); err != nil {
			return err
		}
	}
	err = out.writeEach(labelled, "point", func(point int) {
		out.Int(labels[point])
		out.Bool(labelled == points && result.Core[point])
	}, clusterColumns...)
	if err != nil {
		return err
	}
	noise, core := 0, 0
	for i, label := range result.Labels {
		if label < 0 {
			noise++
		} else if result.Core[i] {
			core++
		}
	}
	a.summarizeClusters(e.Len(), result.Clusters, core, noise)
	return nil
}

func (a *app) checkClustering(eps float64, metric snn.Metric) error {
	switch {
	case eps < 0:
		return usagef("--eps cannot be negative")
	case metric == snn.InnerProduct:
		return usagef("dbscan needs a distance, which inner-product is not: try cosine")
	}
	return a.needCoordinates("dbscan")
}

var clusterColumns = []table.Column{intColumn("cluster"), {Name: "core", Kind: table.Bool}}

func (a *app) summarizeClusters(points, clusters, core, noise int) {
	a.note("%s: %s, %d core, %d border, %d noise", plural(points, "point"), plural(clusters, "cluster"), core, points-core-noise, noise)
}

func (a *app) drawClusters(picture *picture, title string, points *source, labels []int) error {
	defer a.begin("drawing").Stop()
	plane, err := flatten(points)
	if err != nil {
		return err
	}
	plane.XLabel, plane.YLabel = a.legible(picture, plane.XLabel), a.legible(picture, plane.YLabel)
	if err := chart.Clusters(picture, picture.format, a.legible(picture, title), plane, labels); err != nil {
		return err
	}
	return picture.commit()
}

// flatten places the points in a plane, as their metric sees them.
func flatten(points *source) (chart.Plane, error) {
	n, dim := points.rows(), points.dim
	row := func(dst []float64, i int) {
		points.row(dst, i)
		for axis, length := range points.period {
			if length > 0 {
				dst[axis] = math.Mod(math.Mod(dst[axis], length)+length, length)
			}
		}
		if dim > 2 && (points.metric == snn.Cosine || points.metric == snn.Angular) {
			floats.Scale(1/max(floats.Norm(dst, 2), 1e-300), dst)
		}
	}
	if dim > 2 {
		return chart.Principal(n, dim, row)
	}
	plane := chart.Plane{X: make([]float64, n), Y: make([]float64, n), XLabel: points.axisName(0), YLabel: "row"}
	point := make([]float64, 2)
	for i := range n {
		point[1] = float64(i) // stays if dim is 1
		row(point[:dim], i)
		plane.X[i], plane.Y[i] = point[0], point[1]
	}
	if dim == 2 {
		plane.YLabel = points.axisName(1)
	}
	if points.metric == snn.Haversine { // a map has north at the top
		plane = chart.Plane{X: plane.Y, Y: plane.X, XLabel: "longitude", YLabel: "latitude", Map: true}
	}
	return plane, nil
}
