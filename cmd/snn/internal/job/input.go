package job

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gosnn/gosnn/cmd/snn/internal/hashes"
	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/pointio"
)

// A Set is the files of POINTS or of QUERIES. Their rows are numbered on from one to the next.
type Set struct {
	Files []File
	// Options and OwnColumns say how to read them.
	Options    pointio.Options
	OwnColumns bool
	// Rows counts skipped rows too.
	Rows, Points int64
	Labelled     bool
}

// File is one of a set.
type File struct {
	Path  string
	Stamp Stamp
	// FirstID is that of its first row.
	FirstID, Rows int64
	// Leads says that no file before it has a point, so it chooses the columns.
	Leads bool
}

// A Stamp changes with a file's content.
type Stamp struct {
	Size, Modified int64
	// Sum is the checksum of its two ends.
	Sum uint32
}

// List returns a file, or those of a folder in the order of their names. Names that start with . or _ are
// left out: such files are the bookkeeping of whatever wrote the others.
func List(path string) ([]File, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	files := []File{{Path: path}}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, err
		}
		files = nil
		for _, entry := range entries {
			if !strings.ContainsAny(entry.Name()[:1], "._") {
				files = append(files, File{Path: filepath.Join(path, entry.Name())})
			}
		}
		if files == nil {
			return nil, fmt.Errorf("%s has no files", path)
		}
	}
	for i := range files {
		if files[i].Stamp, err = stampOf(files[i].Path); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func stampOf(path string) (Stamp, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Stamp{}, err
	}
	if !info.Mode().IsRegular() {
		return Stamp{}, fmt.Errorf("%s is not a regular file, and --work reads each file twice", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return Stamp{}, err
	}
	defer func() { _ = f.Close() }() // only read
	const end = 16 << 10
	sum := crc32.NewIEEE()
	_, err = io.Copy(sum, io.MultiReader(io.NewSectionReader(f, 0, end), io.NewSectionReader(f, max(info.Size()-end, 0), end)))
	return Stamp{info.Size(), info.ModTime().UnixNano(), sum.Sum32()}, err
}

func (f *File) checkUnchanged() error {
	stamp, err := stampOf(f.Path)
	if err == nil && stamp != f.Stamp {
		return fmt.Errorf("%s has changed since the job was planned", f.Path)
	}
	return err
}

// read hands fn a file's points as valid Doubles. A chunk is Wide if they need that type.
func (s *Spec) read(set *Set, file int, fn func(*formats.Chunk) error) (*pointio.Points, error) {
	path, opts := set.Files[file].Path, set.Options
	if set.Files[file].Leads {
		opts.Like = nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // only read
	var own error                    // which pointio would blame on the file
	request := &formats.Request{
		Reader: f, OwnColumns: set.OwnColumns,
		Fits: func(_, _, bytes int64) error {
			if bytes > (s.Memory-s.Reserved)/3 {
				own = fmt.Errorf("%s is stored by columns, and can only be read whole: save it by rows, or use --memory %s", path, formatBudget(3*bytes+s.Reserved))
			}
			return own
		},
		Stream: func(chunk *formats.Chunk) error {
			if own = s.widen(chunk); own != nil {
				own = fmt.Errorf("%s: %w (counting data rows and coordinates from 0)", path, own)
			} else {
				own = fn(chunk)
			}
			return own
		},
	}
	AskFor(request, s.Metric)
	schema, err := pointio.Read(request, path, opts)
	return schema, cmp.Or(own, err, set.Files[file].checkUnchanged())
}

// AskFor has a file read as a metric needs it.
func AskFor(request *formats.Request, metric snn.Metric) {
	request.Places, request.Hashes, request.Directions = metric == snn.Haversine, metric == hashes.Metric, isDirectional(metric)
}

func isDirectional(metric snn.Metric) bool { return metric == snn.Cosine || metric == snn.Angular }

// widen fills in a chunk's Doubles, and checks them.
func (s *Spec) widen(chunk *formats.Chunk) error {
	if s.Metric == hashes.Metric && len(chunk.Rows) > 0 {
		if row, fault := hashes.Check(chunk.Singles, chunk.Dim); fault != nil {
			return fmt.Errorf("row %d %w", chunk.Rows[row], fault)
		}
	}
	if !chunk.Wide {
		chunk.Doubles = convert(chunk.Doubles, chunk.Singles)
	} else if s.Float32 {
		for i, v := range chunk.Doubles {
			if math.Abs(v) > math.MaxFloat32 {
				return fmt.Errorf("row %d: %g is too large for --float32", chunk.Rows[i/chunk.Dim], v)
			}
			chunk.Doubles[i] = float64(float32(v))
		}
		chunk.Wide = false
	}
	places, directions := s.Metric == snn.Haversine && chunk.Dim == 2, isDirectional(s.Metric)
	for i := 0; i < len(chunk.Rows) && (places || directions); i++ {
		row := chunk.Doubles[i*chunk.Dim:][:chunk.Dim]
		if places && math.Abs(row[0]) > 90 || directions && !slices.ContainsFunc(row, func(v float64) bool { return v != 0 }) {
			_, err := snn.New(row, chunk.Dim, snn.WithMetric(s.Metric)) // for its words
			if fault := new(snn.PointError); errors.As(err, &fault) {
				fault.Row = int(chunk.Rows[i])
			}
			return err
		}
	}
	return nil
}

// convert returns values as another type, in dst's memory if that has room.
func convert[To, From snn.Float](dst []To, values []From) []To {
	dst = slices.Grow(dst[:0], len(values))[:len(values)]
	for i, v := range values {
		dst[i] = To(v)
	}
	return dst
}
