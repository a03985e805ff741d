package main

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gosnn/gosnn/cmd/snn/internal/table"
	"github.com/gosnn/gosnn/internal/formats"
)

// resultFormat is a kind of file that results are written as.
type resultFormat int

const (
	asCSV resultFormat = iota
	asTSV
	asJSONLines
	asJSON
	asNPY
	asParquet
	asXLSX
)

var (
	// Any other name is CSV.
	resultFormats = map[string]resultFormat{
		".tsv": asTSV, ".tab": asTSV, ".jsonl": asJSONLines, ".ndjson": asJSONLines, ".json": asJSON, ".npy": asNPY, ".parquet": asParquet, ".xlsx": asXLSX,
	}
	pictureExtensions = []string{".png", ".svg", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".pdf", ".eps"}
)

// results is the table that a command writes. It is opened before any work, and started once its columns are known.
type results struct {
	table.Writer
	app    *app
	out    *output
	format resultFormat
	// spool is nil, or holds a .npy file for standard output, since its header is completed last.
	spool *os.File
	// close finishes what has been started.
	close func() error
	cells []formats.Cell
}

// createResults opens the file that --output names, in the format that its name asks for.
func (a *app) createResults(inputs []string) (*results, error) {
	path := a.flags.output
	plain, zipped := strings.CutSuffix(strings.ToLower(path), ".gz")
	extension := filepath.Ext(plain)
	format := resultFormats[extension]
	switch {
	case slices.Contains(pictureExtensions, extension):
		return nil, usagef("%s names a picture, and results are a table: dbscan and radius draw one with --plot", path)
	case zipped && (format >= asNPY || extension == ".snn"):
		return nil, usagef("results cannot be written as %s.gz: use .csv, .csv.gz or .npy", extension)
	case extension == ".npz" && !zipped || extension == ".snn":
		return nil, usagef("results cannot be written as %s: use .csv, .csv.gz or .npy", extension)
	case a.flags.rows && format == asCSV && slices.Contains(formats.Extensions, extension):
		return nil, usagef("rows cannot be written as %s: use .csv, .tsv, .jsonl, .parquet, .xlsx or .npy", extension)
	case format == asNPY && !a.flags.rows && cmp.Or(a.flags.file.idColumn, a.flags.file.queryIDColumn) != "":
		return nil, usagef("a .npy file cannot hold the labels of --id-column: write CSV, or use --columns alone")
	}
	out, err := a.create(path, inputs)
	if err != nil {
		return nil, err
	}
	if format == asNPY && (out.file == nil || !out.file.Seekable()) {
		return nil, usagef("%s must be a regular file: a .npy header is completed last", path)
	}
	return &results{app: a, out: out, format: format}, nil
}

// start begins a table with the given columns.
func (r *results) start(columns ...table.Column) (err error) {
	switch r.format {
	case asCSV:
		r.Writer = table.NewDelimited(r.out, ',', columns)
	case asTSV:
		r.Writer = table.NewDelimited(r.out, '\t', columns)
	case asJSONLines, asJSON:
		r.Writer = table.NewJSON(r.out, r.format == asJSON, columns)
	case asParquet:
		r.Writer = table.NewParquet(r.out, columns)
	case asXLSX:
		r.Writer, err = table.NewXLSX(r.out, columns)
	case asNPY:
		if r.app.flags.rows {
			r.Writer, err = table.NewMatrix(r.patcher(), columns)
		} else {
			r.Writer = table.NewNPY(r.patcher(), columns)
		}
	}
	r.close = func() error { return r.Close() }
	return err
}

func (r *results) patcher() table.Patcher {
	if r.spool != nil {
		return r.spool
	}
	return r.out.file
}

func (r *results) commit() error {
	if err := r.close(); err != nil {
		return err
	}
	if count := table.Defused(r.Writer); count > 0 {
		r.app.note("put ' before %s that a spreadsheet would run as a formula", plural(count, "cell"))
	}
	if r.spool != nil {
		defer func() { _, _ = r.spool.Close(), os.Remove(r.spool.Name()) }() // it has been read by then
		if _, err := io.Copy(r.out, io.NewSectionReader(r.spool, 0, 1<<62)); err != nil {
			return err
		}
	}
	return r.out.commit()
}

// writeEach writes a whole table with a line for each of a source's points: its name or its row, and then the
// given columns, which fill writes. Those are empty in a row that was skipped.
func (r *results) writeEach(s *source, name string, fill func(point int), columns ...table.Column) (err error) {
	names, lines := r.names(s), s.rows()
	if r.app.flags.rows {
		lines, err = s.table.Len(), r.startRows([]*source{s}, columns...)
	} else {
		err = r.start(append([]table.Column{pointColumn(name, names)}, columns...)...)
	}
	for line, point := 0, 0; line < lines && err == nil; line++ {
		if r.app.flags.rows {
			r.row(s, line)
		} else {
			r.Point(names, point)
		}
		if !r.app.flags.rows || point < s.rows() && s.number(point) == line {
			fill(point)
			point++
		} else {
			for range columns {
				r.Cell(new(formats.Cell))
			}
		}
		err = r.EndRow()
	}
	if err != nil {
		return err
	}
	return r.commit()
}

// names returns the names of the rows of a source's matrix.
func (r *results) names(s *source) *table.Names {
	return r.announce(s, &table.Names{Numbers: s.numbers, Labels: s.labels})
}

// namesByID returns names for the ids of the index that indexByID returned.
func (r *results) namesByID(s *source) *table.Names {
	if s.saved == nil {
		return r.names(s)
	}
	names := &table.Names{Labels: s.labels}
	if s.labels != nil && s.saved.Len() < s.saved.NextID() {
		s.unpack()
		names.IDs = s.numbers
	}
	return r.announce(s, names)
}

func (r *results) announce(s *source, names *table.Names) *table.Names {
	if count := names.Formulas(); count > 0 && r.format <= asTSV && !r.app.flags.rows {
		r.app.note("%s: put ' before %s that a spreadsheet would run as a formula", s.name, plural(count, "label"))
	}
	return names
}

func pointColumn(name string, names *table.Names) table.Column {
	if names.Labelled() {
		return table.Column{Name: name, Kind: table.Text}
	}
	return intColumn(name)
}

func intColumn(name string) table.Column   { return table.Column{Name: name, Kind: table.Int} }
func floatColumn(name string) table.Column { return table.Column{Name: name, Kind: table.Float} }
