package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/cmd/snn/internal/progress"
	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/pointio"
)

// source is the content of POINTS or QUERIES.
type source struct {
	matrix       // of a saved index: empty until unpack
	name         string
	numbers      []int           // each point's row number or saved id; nil if that is its position
	labels       []string        // nil without --id-column
	schema       *pointio.Points // without the data
	saved        engine          // nil unless the file is an index that still matches matrix
	metric       snn.Metric
	period, cell []float64
	// These are nil unless a flag asks for them: each point's radius or weight, its group, and the file's rows.
	values []float64
	groups []string
	table  *formats.Rows
}

// role is what a file is to a command.
type role struct {
	// like is nil for POINTS, and the points for a second file.
	like *source
	// asks says that its points are queries.
	asks bool
}

// read reads a file of any kind.
func (a *app) read(path string, r role) (*source, error) {
	task := a.beginReading(path)
	s, err := a.parse(path, r)
	task.Stop()
	switch {
	case err != nil:
		return nil, err
	case s.saved == nil:
		flag := flagFor
		if r.like != nil {
			flag = queryFlagFor
		}
		a.explainNotes(s.schema, flag)
		a.report(s.name, s.schema, s.rows(), s.schema.Skipped)
	}
	if a.flags.metric.value == hammingMetric {
		return s, s.checkHashes()
	}
	if a.flags.file.float32 && s.wide {
		return s, s.narrow()
	}
	return s, nil
}

func (a *app) beginReading(path string) *progress.Task {
	if path == stdio { // whatever feeds it may be using the screen
		return progress.Start(nil, "")
	}
	return a.begin("reading " + path)
}

// request returns what the flags ask of a file.
func (a *app) request(r role) (*formats.Request, pointio.Options) {
	f := &a.flags
	opts, metric := f.file.options(), f.metric.value
	request := &formats.Request{GroupColumn: f.restrict.groupColumn, Unwanted: cmp.Or(f.radiusColumn, f.weightColumn)}
	if r.asks {
		request.ValueColumn = f.radiusColumn
	}
	if r.like == nil {
		request.ValueColumn = cmp.Or(request.ValueColumn, f.weightColumn)
	} else {
		like := *r.like.schema
		opts.Like, metric, request.ByPosition = &like, r.like.metric, r.like.saved != nil
		if request.OwnColumns = f.file.queryColumns != nil; request.OwnColumns {
			opts.Columns = f.file.queryColumns
		}
		if f.file.queryIDColumn != "" {
			opts.IDColumn, like.IDColumn = f.file.queryIDColumn, pointio.Column{}
		}
	}
	job.AskFor(request, metric)
	if f.rows && (r.asks || f.neighborRows) {
		request.Rows = new(formats.Rows)
	}
	return request, opts
}

func (a *app) parse(path string, r role) (*source, error) {
	in, err := a.open(path)
	if err != nil {
		return nil, err
	}
	defer in.close()
	request, opts := a.request(r)
	if in.isIndex() {
		return a.parseIndex(in, request)
	}
	var need int64
	request.Reader, request.Fits = in.Reader, func(points, coordinates, text int64) error {
		need = memoryNeed(points, coordinates, text, r.like == nil)
		return a.checkMemory(need)
	}
	p, err := pointio.Read(request, in.name, opts)
	if err != nil {
		return nil, inFlagTerms(err, r.like != nil && r.like.columnName(0) != "")
	}
	if r.like != nil && a.flags.file.queryIDColumn != "" && p.Labels == nil {
		return nil, usagef("%s has no column %q for --query-id-column", in.name, opts.IDColumn)
	}
	a.memoryLeft -= need
	s := &source{
		matrix: matrix{dim: p.Dim, wide: p.Float32 == nil, singles: p.Float32, doubles: p.Float64},
		name:   in.name, numbers: p.Rows, labels: p.Labels, schema: p, values: request.Values, groups: request.Groups, table: request.Rows,
	}
	p.Float32, p.Float64 = nil, nil // so that widening can free them
	return s, nil
}

func (a *app) parseIndex(in *input, request *formats.Request) (*source, error) {
	if request.Rows != nil || request.Hashes || request.ValueColumn+request.GroupColumn != "" {
		return nil, usagef("%s is an index, which has no rows, hashes or further columns", in.name)
	}
	if err := a.checkMemory(2 * in.size); err != nil {
		return nil, fmt.Errorf("%s: %w", in.name, err)
	}
	e, err := in.readIndex(a.engineOptions()...)
	if err != nil {
		return nil, err
	}
	schema := &pointio.Points{Dim: e.Dim()}
	for i, name := range in.annotation.Columns {
		column := pointio.Column{Number: i + 1, Name: name}
		if i > 0 && name == schema.Columns[i-1].Name { // a column of vectors
			column = schema.Columns[i-1]
		}
		schema.Columns = append(schema.Columns, column)
	}
	return &source{
		matrix: matrix{dim: e.Dim(), wide: e.wide()}, name: in.name, schema: schema, labels: in.annotation.Labels,
		saved: e, metric: e.Metric(), period: e.Period(), cell: e.Cell(),
	}, nil
}

func (a *app) reportNotes(p *pointio.Points) { a.explainNotes(p, flagFor) }

func (a *app) explainNotes(p *pointio.Points, flag func(pointio.Setting) string) {
	for _, note := range p.Notes {
		a.note("%s", note.Explain(flag))
	}
}

// report says what was taken from a file and what was not.
func (a *app) report(name string, p *pointio.Points, points, skipped int) {
	line := fmt.Sprintf("%s: %s from %s", name, plural(points, "point"), listColumns(slices.Compact(slices.Clone(p.Columns))))
	if p.IDColumn.Number > 0 {
		line += "; labels from column " + p.IDColumn.String()
	}
	if len(p.Ignored) > 0 {
		line += "; ignored " + listColumns(p.Ignored)
	}
	if a.flags.file.skipIncomplete {
		line += "; skipped " + plural(skipped, "incomplete row")
	}
	a.note("%s", line)
}

// listColumns shortens each long run of neighboring columns to its ends.
func listColumns(columns []pointio.Column) string {
	if len(columns) == 1 {
		return "column " + columns[0].String()
	}
	const longRun = 5
	var parts []string
	for len(columns) > 0 {
		run := 1
		for run < len(columns) && columns[run].Number == columns[0].Number+run {
			run++
		}
		if run >= longRun {
			parts = append(parts, columns[0].String()+" to "+columns[run-1].String())
		} else {
			for _, column := range columns[:run] {
				parts = append(parts, column.String())
			}
		}
		columns = columns[run:]
	}
	return "columns " + strings.Join(parts, ", ")
}

// unpack copies a saved index's points into the matrix.
func (s *source) unpack() {
	if s.saved != nil && s.numbers == nil {
		s.matrix, s.numbers = s.saved.points()
	}
}

// matchColumns puts an unpacked index's coordinates in the order of the points', if they have the same names.
func (s *source) matchColumns(points *source) {
	order := make([]int, s.dim)
	for axis := range order {
		order[axis] = slices.IndexFunc(s.schema.Columns, func(c pointio.Column) bool { return strings.EqualFold(c.Name, points.columnName(axis)) })
	}
	if sorted := slices.Compact(slices.Sorted(slices.Values(order))); sorted[0] == 0 && len(sorted) == s.dim {
		permuteRows(s.singles, order)
		permuteRows(s.doubles, order)
	}
}

func permuteRows[T snn.Float](data []T, order []int) {
	was := make([]T, len(order))
	for row := range slices.Chunk(data, len(order)) {
		copy(was, row)
		for axis, from := range order {
			row[axis] = was[from]
		}
	}
}

func (s *source) widen() {
	if !s.wide {
		s.unpack()
		s.matrix, s.saved = s.widened(), nil
	}
}

func (s *source) narrow() error {
	if s.saved != nil {
		return usagef("--float32 cannot change %s, a float64 index", s.name)
	}
	singles := make([]float32, len(s.doubles))
	for i, v := range s.doubles {
		if math.Abs(v) > math.MaxFloat32 {
			return s.inRows(fmt.Errorf("row %d: %g is too large for --float32", s.number(i/s.dim), v))
		}
		singles[i] = float32(v)
	}
	s.matrix = matrix{dim: s.dim, singles: singles}
	return nil
}

// blame names the file in an error about one of its points.
func (s *source) blame(err error) error {
	var fault *snn.PointError
	if !errors.As(err, &fault) {
		return err
	}
	fault.Row = s.number(fault.Row)
	return s.inRows(fault)
}

// number returns the id of a row. The library counts only the rows that it was given.
func (s *source) number(row int) int {
	if row < len(s.numbers) {
		return s.numbers[row]
	}
	return row
}

func (s *source) inRows(err error) error {
	return fmt.Errorf("%s: %w (counting data rows and coordinates from 0)", s.name, err)
}

func (s *source) columnName(axis int) string {
	if axis < len(s.schema.Columns) {
		return s.schema.Columns[axis].Name
	}
	return ""
}

func (s *source) axisName(axis int) string {
	return cmp.Or(s.columnName(axis), "coordinate "+strconv.Itoa(axis+1))
}
