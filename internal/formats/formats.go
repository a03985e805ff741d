// Package formats is what package pointio, the packages of its heavy formats and the command share, without
// adding to pointio's API. The table of formats itself is in snn/pointio/format.go.
package formats

import "io"

// These are set when pointio is initialized, and then only read.
var (
	Names      []string // as in Options.Format
	Titles     []string // as in a sentence
	Extensions []string
)

// File is the whole content of a file that cannot be read from start to end.
type File = *io.SectionReader

// The readers of the heavy formats are nil unless their packages are linked.
var (
	// Parquet opens a table.
	Parquet func(File) (*Table, error)
	// Workbook returns a sheet, from 1, as comma-separated text, with the names of all the sheets. Sheet 0 is the first visible one.
	Workbook func(f File, sheet int) (text io.ReadCloser, chosen int, sheets []string, err error)
)

// Request is a file with what the command asks of pointio.Read beyond its options, and the answers.
type Request struct {
	io.Reader
	// ValueColumn has a number for each point, and GroupColumn a text. Neither is a coordinate by default,
	// and nor is a column named Unwanted, which need not exist.
	ValueColumn, GroupColumn, Unwanted string
	// Places has latitude and longitude taken by their names. Directions has zero vectors count as
	// incomplete, as Places does latitudes past ±90.
	Places, Directions bool
	// Hashes has each point's coordinates be the bytes of a hash.
	Hashes bool
	// OwnColumns says that Options.Columns were chosen for this file, and ByPosition that names which
	// differ from those of Options.Like are no error.
	OwnColumns, ByPosition bool
	// Rows, unless nil, gets every row, skipped or not.
	Rows *Rows
	// Fits, unless nil, is asked from time to time about the number of points, claimed or read, and
	// the bytes of their coordinates and of all else. Its error ends the reading.
	Fits func(points, coordinates, text int64) error
	// Stream, unless nil, gets the points in place of the result, and there is then no limit to their number.
	// Fits hears only of what a format has to hold at once.
	Stream func(*Chunk) error

	Values []float64
	Groups []string
}

// Chunk is the next points of a stream, of which there may be none. It is reused.
type Chunk struct {
	Dim int
	// Wide says that Doubles has the coordinates, rather than Singles.
	Wide    bool
	Singles []float32
	Doubles []float64
	// Rows has each point's row in the file, and Labels is nil or has its label. All rows below End have been read.
	Rows   []int64
	Labels []string
	End    int64
}
