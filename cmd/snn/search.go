package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/gosnn/gosnn/cmd/snn/internal/table"
	"github.com/gosnn/gosnn/snn"
)

// search is an index with queries of the same float type.
type search struct {
	engine                 engine
	queries                *source
	pointNames, queryNames *table.Names // by id in the index, and by position
}

// prepareSearch reads POINTS [QUERIES].
func (a *app) prepareSearch(files []string, radius float64) (*search, error) {
	points, err := a.readSpace(files[0], radius)
	if err != nil {
		return nil, err
	}
	queries := points
	if len(files) > 1 {
		if queries, err = a.read(files[1], points); err != nil {
			return nil, err
		}
		if queries.dim != points.dim {
			return nil, fmt.Errorf("%s has %s, but %s has %d", queries.name, plural(queries.dim, "coordinate"), points.name, points.dim)
		}
		if err := queries.checkGeography(points.metric); err != nil {
			return nil, err
		}
	}
	if points.saved != nil && queries.saved != nil {
		if err := a.refuseColumnFlags(points); err != nil {
			return nil, err
		}
	}
	queries.unpack()
	if points.wide != queries.wide {
		points.widen()
		queries.widen()
	}
	s := &search{queries: queries}
	if s.engine, s.pointNames, err = a.indexByID(points); err != nil {
		return nil, err
	}
	if s.queryNames = s.pointNames; queries != points || points.saved != nil {
		s.queryNames = a.names(queries)
	}
	return s, nil
}

// readPoints reads POINTS for a command that has no QUERIES.
func (a *app) readPoints(path string, radius float64) (*source, error) {
	points, err := a.readSpace(path, radius)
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
func (a *app) readSpace(path string, radius float64) (*source, error) {
	flags := &a.flags
	points, err := a.read(path, nil, a.engineOptions()...)
	if err != nil {
		return nil, err
	}
	period := []float64(flags.period)
	if len(period) == 1 {
		period = slices.Repeat(period, points.dim)
	}
	if period != nil && len(period) != points.dim {
		return nil, usagef("--period has %d lengths, but %s has %s", len(period), points.name, plural(points.dim, "coordinate"))
	}
	if !slices.ContainsFunc(period, func(length float64) bool { return length != 0 }) {
		period = nil
	}
	switch {
	case points.saved == nil:
		points.metric, points.period = flags.metric.value, period
	case flags.metric.given && flags.metric.value != points.metric:
		return nil, usagef("%s was saved with the %s metric, not %s", points.name, points.metric, flags.metric.value)
	case flags.period != nil && !slices.Equal(period, points.period):
		return nil, usagef("%s was saved with another period: see \"snn info\"", points.name)
	}
	if radius < 0 && points.metric != snn.InnerProduct {
		return nil, usagef("the radius cannot be negative, except with --metric inner-product")
	}
	return points, points.checkGeography(points.metric)
}

var (
	latitudeName  = regexp.MustCompile(`(?i)^lat(itude)?$`)
	longitudeName = regexp.MustCompile(`(?i)^(lon|long|lng|longitude)$`)
)

// checkGeography catches swapped columns by name, since their values may all be valid.
func (s *source) checkGeography(metric snn.Metric) error {
	if metric != snn.Haversine {
		return nil
	}
	if s.dim != 2 {
		return usagef("haversine takes latitude and longitude, but %s has %s: use --columns", s.name, plural(s.dim, "coordinate"))
	}
	if first, second := s.columnName(0), s.columnName(1); longitudeName.MatchString(first) && latitudeName.MatchString(second) {
		return usagef("%s: haversine takes latitude first: use --columns %s,%s", s.name, second, first)
	}
	return nil
}

func (a *app) engineOptions() []snn.Option {
	return []snn.Option{snn.WithMethod(a.flags.method.value), snn.WithWorkers(a.flags.workers.value)}
}

// build indexes the matrix, so that ids are positions in it.
func (a *app) build(points *source) (engine, error) {
	defer a.begin("indexing").Stop()
	opts := append(a.engineOptions(), snn.WithMetric(points.metric))
	if points.period != nil {
		opts = append(opts, snn.WithPeriod(points.period))
	}
	e, err := newEngine(points.matrix, opts...)
	if errors.Is(err, snn.ErrOption) {
		return nil, usageError{err}
	}
	if err != nil {
		return nil, points.blame(err)
	}
	return e, nil
}

// indexByID returns an index of the points, and names for the ids that it reports.
func (a *app) indexByID(points *source) (engine, *table.Names, error) {
	if points.saved != nil {
		return points.saved, &table.Names{}, nil
	}
	e, err := a.build(points)
	if err != nil {
		return nil, nil, err
	}
	return e, a.names(points), nil
}

// indexByRow returns an index whose ids are positions in the points' matrix.
func (a *app) indexByRow(points *source, standardized bool) (engine, error) {
	points.unpack()
	if standardized {
		if points.metric == snn.Haversine || points.period != nil {
			return nil, usagef("--standardize would distort haversine coordinates or a periodic box")
		}
		points.widen()
		standardize(points.doubles, points.dim)
		points.saved = nil
	}
	if e := points.saved; e != nil && e.NextID() == e.Len() {
		return e, nil
	}
	return a.build(points)
}

// names returns the names of the rows of the source's matrix.
func (a *app) names(s *source) *table.Names {
	names := table.NewNames(s.numbers, s.labels)
	if names.Defused > 0 {
		a.note("%s: put ' before %s that a spreadsheet would run as a formula", s.name, plural(names.Defused, "label"))
	}
	return names
}
