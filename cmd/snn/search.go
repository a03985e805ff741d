package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/snn"
)

// search is an index with queries of the same float type.
type search struct {
	index           searcher
	points, queries *source
	// allowed is nil, or says which ids count for the query of a given position.
	allowed func(query, id int) bool
}

// prepareSearch reads POINTS [QUERIES].
func (a *app) prepareSearch(files []string, radius float64) (*search, error) {
	points, queries, err := a.readBoth(files, radius)
	if err != nil {
		return nil, err
	}
	index, err := a.indexByID(points)
	return &search{index, points, queries, a.flags.restrict.allowed(points, queries)}, err
}

// readBoth reads POINTS and a second file, in one float type. Without that, the queries are the points.
func (a *app) readBoth(files []string, radius float64) (points, queries *source, err error) {
	if err := a.checkSecondFile(files); err != nil {
		return nil, nil, err
	}
	if points, err = a.readSpace(files[0], radius, role{asks: len(files) == 1}); err != nil {
		return nil, nil, err
	}
	if queries = points; len(files) > 1 {
		if queries, err = a.read(files[1], role{like: points, asks: true}); err != nil {
			return nil, nil, err
		}
		if queries.dim != points.dim {
			return nil, nil, fmt.Errorf("%s has %s, but %s has %d", queries.name, plural(queries.dim, "coordinate"), points.name, points.dim)
		}
		a.noteStrangeGroups(points, queries)
	}
	if points.saved != nil && queries.saved != nil {
		if err := a.refuseColumnFlags(points); err != nil {
			return nil, nil, err
		}
	}
	queries.unpack()
	if queries.saved != nil && queries != points {
		queries.matchColumns(points)
	}
	if points.wide != queries.wide {
		points.widen()
		queries.widen()
	}
	return points, queries, nil
}

func (a *app) checkSecondFile(files []string) error {
	switch file := &a.flags.file; {
	case len(files) > 1 && a.flags.restrict.excludeSelf:
		return usagef("--exclude-self is for points that query themselves: leave out QUERIES")
	case len(files) == 1 && (file.queryColumns != nil || file.queryIDColumn != ""):
		return usagef("--query-columns and --query-id-column are for a second file")
	}
	return nil
}

// readPoints reads POINTS for a command that has no QUERIES.
func (a *app) readPoints(path string, radius float64) (*source, error) {
	points, err := a.readSpace(path, radius, role{asks: true})
	if err == nil && points.saved != nil {
		err = a.refuseColumnFlags(points)
	}
	return points, err
}

func (a *app) refuseColumnFlags(saved *source) error {
	if a.flags.file.columns != nil || a.flags.file.idColumn != "" {
		return usagef("%s is an index, which has no columns for --columns or --id-column", saved.name)
	}
	return nil
}

// readSpace reads POINTS, settles its metric and period, and checks the radius against them.
func (a *app) readSpace(path string, radius float64, r role) (*source, error) {
	points, err := a.read(path, r)
	if err != nil {
		return nil, err
	}
	return points, a.checkSpace(points, radius)
}

func (a *app) checkSpace(points *source, radius float64) error {
	switch err := a.setSpace(points); {
	case err != nil:
		return err
	case radius < 0 && points.metric != snn.InnerProduct:
		return usagef("the radius cannot be negative, except with --metric inner-product")
	case points.metric == snn.Haversine && points.dim != 2:
		return usagef("haversine takes latitude and longitude, but %s has %s: use --columns", points.name, plural(points.dim, "coordinate"))
	}
	return nil
}

// setSpace takes the metric, and the period or cell, from the flags or else from the file.
func (a *app) setSpace(points *source) error {
	flags := &a.flags
	period, cell := []float64(flags.period.numbersFlag), []float64(flags.cell)
	given := period != nil || cell != nil
	if len(period) == 1 {
		period = slices.Repeat(period, points.dim)
	}
	if period != nil && len(period) != points.dim {
		return usagef("--period has %d lengths, but %s has %s", len(period), points.name, plural(points.dim, "coordinate"))
	}
	if !slices.ContainsFunc(period, func(length float64) bool { return length != 0 }) {
		period = nil
	}
	switch file, metric := points.schema, flags.metric.value; {
	case points.saved != nil && flags.metric.given && metric != points.metric:
		return usagef("%s was saved with the %s metric, not %s", points.name, points.metric, metric)
	case points.saved != nil && given && (!slices.Equal(period, points.period) || !slices.Equal(cell, points.cell)):
		return usagef("%s was saved with another period: see \"snn info\"", points.name)
	case points.saved != nil:
	case metric == hammingMetric && (period != nil || cell != nil):
		return usagef("hashes have no period or cell")
	case given || file.Period == nil && file.Cell == nil:
		points.metric, points.period, points.cell = metric, period, cell
	case metric == snn.Euclidean || file.Cell == nil && (metric == snn.Manhattan || metric == snn.Chebyshev):
		points.metric, points.period, points.cell = metric, file.Period, file.Cell
		a.note("%s: periodic in the file's own box, %s; --period 0 makes it open", points.name, formatFloats(slices.Concat(file.Period, file.Cell)))
	default:
		return usagef("%s has a periodic box, which does not go with %s: use --period 0 to make it open", points.name, metricName(metric))
	}
	return nil
}

// needCoordinates refuses hashes for a command that does not take them.
func (a *app) needCoordinates(command string) error {
	if a.flags.metric.value == hammingMetric {
		return usagef("%s does not take --metric hamming: query, nearest, pairs and dedupe do", command)
	}
	return nil
}

func (a *app) engineOptions() []snn.Option {
	return []snn.Option{snn.WithMethod(a.flags.method.value), snn.WithWorkers(a.flags.workers.value)}
}

func (a *app) spaceOptions(points *source) []snn.Option {
	return job.Space{Period: points.period, Cell: points.cell}.Options(points.metric, a.flags.method.value, a.flags.workers.value)
}

// build indexes the matrix, so that ids are positions in it.
func (a *app) build(points *source) (engine, error) {
	defer a.begin("indexing").Stop()
	e, err := newEngine(points.matrix, a.spaceOptions(points)...)
	if errors.Is(err, snn.ErrOption) {
		return nil, usageError{err}
	}
	if err != nil {
		return nil, points.blame(err)
	}
	return e, nil
}

// newSearcher indexes some valid rows in the points' space.
func (a *app) newSearcher(points *source, m matrix) (searcher, error) {
	if points.metric == hammingMetric {
		return newHashSearcher(m, a.flags.workers.value)
	}
	return newEngine(m, a.spaceOptions(points)...)
}

// indexByID returns the saved index, or else one whose ids are positions in the points' matrix.
func (a *app) indexByID(points *source) (searcher, error) {
	switch {
	case points.saved != nil:
		return points.saved, nil
	case points.metric == hammingMetric:
		return a.newSearcher(points, points.matrix)
	}
	return a.build(points)
}

// indexByRow returns an index whose ids are positions in the points' matrix. If it standardizes those, it
// moves and scales the others alike.
func (a *app) indexByRow(points *source, standardized bool, others ...*source) (engine, error) {
	points.unpack()
	if standardized {
		if points.metric == snn.Haversine || points.period != nil || points.cell != nil {
			return nil, usagef("--standardize would distort haversine coordinates or a periodic box")
		}
		points.widen()
		apply := standardizer(points.doubles, points.dim)
		for _, s := range append(others, points) {
			s.widen()
			apply(s.doubles)
			s.saved = nil
		}
	}
	if e := points.saved; e != nil && e.NextID() == e.Len() {
		return e, nil
	}
	return a.build(points)
}
