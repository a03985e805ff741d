package main

import (
	"context"
	"fmt"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/cmd/snn/internal/chart"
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
		Use:   "dbscan --eps E [flags] POINTS",
		Short: "Cluster the points by density",
		Long: `Cluster the points with DBSCAN, and write CSV point,cluster,core. Clusters are
numbered from 0 as scikit-learn numbers them, noise is -1, and core is 1 or 0.
"snn radius --plot" helps to choose E.`,
		Example: `  snn dbscan --eps 0.5 --standardize --plot clusters.png measurements.csv
  snn dbscan --metric haversine --eps 25 --columns lat,lon --id-column name cities.csv
  snn dbscan --eps 0.2 --min-points 1 --period 100 particles.npy -o groups.npy`,
		Args: fileArgs(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.dbscan(cmd.Context(), args, float64(eps), flags)
		},
	}
	eps.add(cmd, "eps", "", "radius `E` of a neighborhood")
	flags.add(cmd, "a core point has `N` points within E, itself included", "the clusters")
	a.addCommonFlags(cmd, resultsHelp)
	return cmd
}

func (a *app) dbscan(ctx context.Context, files []string, eps float64, flags densityFlags) error {
	if eps < 0 {
		return usagef("--eps cannot be negative")
	}
	out, err := a.createResults(files, intColumn("point"), intColumn("cluster"), table.Column{Name: "core", Kind: table.Bool})
	if err != nil {
		return err
	}
	picture, err := a.createPicture(flags.plot, files)
	if err != nil {
		return err
	}
	points, err := a.readPoints(files[0], eps)
	if err != nil {
		return err
	}
	if points.metric == snn.InnerProduct {
		return usagef("dbscan needs a distance, which inner-product is not: try cosine")
	}
	e, err := a.indexByRow(points, flags.standardize)
	if err != nil {
		return err
	}
	task := a.begin("clustering")
	result, err := e.cluster(ctx, eps, flags.minPoints.value, dbscan.WithProgress(task.Set))
	task.Stop()
	if err != nil {
		return err
	}

	// The picture comes first, so that a closed pipe cannot cost it.
	if picture != nil {
		title := fmt.Sprintf("%s: %s at eps %s, min points %d",
			filepath.Base(points.name), plural(result.Clusters, "cluster"), formatFloat(eps), flags.minPoints.value)
		if err := a.drawClusters(picture, title, points, result.Labels); err != nil {
			return err
		}
	}
	names := a.names(points)
	noise, core := 0, 0
	for i, label := range result.Labels {
		if label < 0 {
			noise++
		} else if result.Core[i] {
			core++
		}
		out.Point(names, i)
		out.Int(label)
		out.Bool(result.Core[i])
		if err := out.EndRow(); err != nil {
			return err
		}
	}
	if err := out.commit(); err != nil {
		return err
	}
	a.note("%s: %s, %d core, %d border, %d noise",
		plural(e.Len(), "point"), plural(result.Clusters, "cluster"), core, e.Len()-core-noise, noise)
	return nil
}

func (a *app) drawClusters(picture *picture, title string, points *source, labels []int) error {
	defer a.begin("drawing").Stop()
	plane, err := flatten(points)
	if err != nil {
		return err
	}
	if err := chart.Clusters(picture, picture.format, title, plane, labels); err != nil {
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
		plane = chart.Plane{X: plane.Y, Y: plane.X, XLabel: "longitude", YLabel: "latitude"}
	}
	return plane, nil
}
