package workload

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/stat"

	"github.com/gosnn/gosnn/snn/pointio"
)

// ErrMissing says that a workload's files are not at hand.
var ErrMissing = errors.New("no data")

const (
	debianFashionMNIST = "/usr/share/datasets/fashion-mnist"
	seeDocs            = "name its folder with --data or SNN_TESTDATA; docs/benchmarking.md says where to get it"
)

// find returns the first file that matches pattern in one of the folders.
func find(pattern, remedy string, folders ...string) (string, error) {
	for _, folder := range folders {
		if folder == "" {
			continue
		}
		if names, _ := fs.Glob(os.DirFS(folder), pattern); len(names) > 0 { // our patterns are valid
			return filepath.Join(folder, names[0]), nil
		}
	}
	return "", fmt.Errorf("%w: %s; %s", ErrMissing, pattern, remedy)
}

func read(pattern string, opts pointio.Options, remedy string, folders ...string) (*Matrix, error) {
	path, err := find(pattern, remedy, folders...)
	if err != nil {
		return nil, err
	}
	m, _, err := readFile(path, opts)
	return m, err
}

func readFile(path string, opts pointio.Options) (m *Matrix, isFloat64 bool, err error) {
	points, err := pointio.ReadFile(path, opts)
	if fault := (*pointio.Error)(nil); errors.As(err, &fault) {
		// The harness has no flags for the settings that the message would suggest.
		return nil, false, errors.New(fault.Explain(func(pointio.Setting) string { return "" }))
	} else if err != nil {
		return nil, false, err
	}
	values, err := pointio.Values[float64](points)
	return &Matrix{values, points.Dim}, points.Float64 != nil, err
}

// Own reads a user's workload. Without a file of queries, some of the points serve.
func (s Source) Own(pointsPath, queriesPath string, radius float64) (*Workload, error) {
	points, wide, err := readFile(pointsPath, pointio.Options{})
	if err != nil {
		return nil, err
	}
	points = s.part(points)
	w := New(points, s.someOf(points), radius)
	w.Float64 = wide
	if queriesPath != "" {
		queries, wide, err := readFile(queriesPath, pointio.Options{})
		if err != nil {
			return nil, err
		}
		w.Queries, w.Float64 = s.part(queries), w.Float64 || wide
	}
	return w, w.checkDim()
}

func (w *Workload) checkDim() error {
	if w.Points.Dim != w.Queries.Dim {
		return fmt.Errorf("the points have %d columns and the queries %d", w.Points.Dim, w.Queries.Dim)
	}
	return nil
}

func (s Source) part(m *Matrix) *Matrix { return m.Slice(0, s.Size(m.Rows())) }

func (s Source) readPair(points, queries, remedy string, folders ...string) (*Workload, error) {
	var pair [2]*Matrix
	for i, pattern := range []string{points, queries} {
		whole, err := read(pattern, pointio.Options{}, remedy, folders...)
		if err != nil {
			return nil, err
		}
		pair[i] = s.part(whole).narrow()
	}
	w := New(pair[0], pair[1], 0)
	return w, w.checkDim()
}

// FashionMNIST has the training images as points and the test images as queries.
func (s Source) FashionMNIST() (*Workload, error) {
	return s.readPair("train-images-idx3-ubyte*", "t10k-images-idx3-ubyte*",
		"on Debian: apt-get install dataset-fashion-mnist", s.Folder, debianFashionMNIST)
}

// Named reads NAME_base and NAME_query, in any format.
func (s Source) Named(name string) (*Workload, error) {
	return s.readPair(name+"_base.*", name+"_query.*", seeDocs, s.Folder)
}

// Cities has places by latitude and longitude, in float64, with a radius in kilometres.
func (s Source) Cities(radius float64) (*Workload, error) {
	places, err := read("cities.csv", pointio.Options{Columns: []string{"lat", "lon"}}, seeDocs, s.Folder)
	if err != nil {
		return nil, err
	}
	places = s.part(places)
	w := New(places, s.someOf(places), radius)
	w.Metric, w.Float64 = Haversine, true
	return w, nil
}

// OnSphere restates a haversine or angular workload as a Euclidean one on unit vectors.
func (w *Workload) OnSphere(name string, asFloat64 bool) *Workload {
	convert := func(m *Matrix) *Matrix {
		unit := &Matrix{Dim: m.Dim}
		for i := range m.Rows() {
			if row := m.Row(i); w.Metric == Haversine {
				lat, lon := row[0]*math.Pi/180, row[1]*math.Pi/180
				unit.Dim = 3
				unit.Values = append(unit.Values, math.Cos(lat)*math.Cos(lon), math.Cos(lat)*math.Sin(lon), math.Sin(lat))
			} else {
				unit.Values = append(unit.Values, row...)
				normalize(unit.Row(i))
			}
		}
		if asFloat64 {
			return unit
		}
		return unit.narrow()
	}
	angle := w.Radius
	if w.Metric == Haversine {
		angle /= EarthRadius
	}
	v := New(convert(w.Points), convert(w.Queries), Chord(angle))
	v.Name, v.Float64 = name, asFloat64
	return v
}

// Chord is the distance between unit vectors at an angle.
func Chord(angle float64) float64 { return 2 * math.Sin(angle/2) }

// UCI reads uci/NAME.csv, whose last column is the class, as the paper prepared
// it: without incomplete rows, and z-scored with the population's deviation.
func (s Source) UCI(name string) (*Workload, error) {
	table, err := read("uci/"+name+".csv", pointio.Options{SkipIncomplete: true}, seeDocs, s.Folder)
	if err != nil {
		return nil, err
	}
	if table.Dim < 2 {
		return nil, fmt.Errorf("uci/%s.csv needs coordinates and then a class", name)
	}
	n, dim := table.Rows(), table.Dim-1
	points := &Matrix{make([]float64, n*dim), dim}
	column := make([]float64, n)
	for j := range dim {
		for i := range column {
			column[i] = table.Row(i)[j]
		}
		if mean, deviation := stat.PopMeanStdDev(column, nil); deviation > 0 {
			for i, v := range column {
				points.Row(i)[j] = (v - mean) / deviation
			}
		}
	}
	w := New(points, points.Slice(0, 1), 0)
	w.Float64 = true
	for i := range n {
		w.Classes = append(w.Classes, int(table.Row(i)[dim]))
	}
	return w, nil
}
