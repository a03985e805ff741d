package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gosnn/gosnn/cmd/snn/internal/progress"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/pointio"
)

// source is the content of POINTS or QUERIES.
type source struct {
	matrix  // of a saved index: empty until unpack
	name    string
	numbers []int           // each point's row number or saved id; nil if that is its position
	labels  []string        // nil without --id-column
	schema  *pointio.Points // without the data
	saved   engine          // nil unless the file is an index that still matches matrix
	metric  snn.Metric
	period  []float64
}

// read reads a file of any kind. like is the points, when reading their queries.
func (a *app) read(path string, like *source, indexOpts ...snn.Option) (*source, error) {
	task := a.beginReading(path)
	s, err := a.parse(path, like, indexOpts)
	task.Stop()
	if err != nil {
		return nil, err
	}
	if s.saved == nil {
		a.report(s)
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

func (a *app) parse(path string, like *source, indexOpts []snn.Option) (*source, error) {
	in, err := a.open(path)
	if err != nil {
		return nil, err
	}
	defer in.close()
	if in.isIndex() {
		e, err := in.readIndex(indexOpts...)
		if err != nil {
			return nil, err
		}
		return &source{
			matrix: matrix{dim: e.Dim(), wide: e.wide()}, name: in.name, schema: &pointio.Points{Dim: e.Dim()},
			saved: e, metric: e.Metric(), period: e.Period(),
		}, nil
	}
	opts := a.flags.file.options()
	if like != nil {
		opts.Like = like.schema
	}
	p, err := pointio.Read(in.Reader, in.name, opts)
	if err != nil {
		return nil, inFlagTerms(err)
	}
	s := &source{
		matrix: matrix{dim: p.Dim, wide: p.Float32 == nil, singles: p.Float32, doubles: p.Float64},
		name:   in.name, numbers: p.Rows, labels: p.Labels, schema: p,
	}
	p.Float32, p.Float64 = nil, nil // so that widening can free them
	return s, nil
}

// report says what was taken from a file and what was not.
func (a *app) report(s *source) {
	p := s.schema
	for _, note := range p.Notes {
		a.note("%s", note.Explain(flagFor))
	}
	line := fmt.Sprintf("%s: %s from %s", s.name, plural(s.rows(), "point"), listColumns(p.Columns))
	if s.labels != nil {
		line += "; labels from column " + p.IDColumn.String()
	}
	if len(p.Ignored) > 0 {
		line += "; ignored " + listColumns(p.Ignored)
	}
	if a.flags.file.skipIncomplete {
		line += "; skipped " + plural(p.Skipped, "incomplete row")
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
