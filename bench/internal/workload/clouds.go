package workload

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/snn/pointio"
)

// Cloud reads NAME.npy in the file's own precision. Every point is a query.
func (s Source) Cloud(name string, radius float64) (*Workload, error) {
	path, err := find(name+".npy", seeDocs, s.Folder)
	if err != nil {
		return nil, err
	}
	points, wide, err := readFile(path, pointio.Options{})
	if err != nil {
		return nil, err
	}
	w := New(s.part(points), s.part(points), radius)
	w.Float64 = wide
	return w, nil
}

// Scans has one cloud as points and another as queries.
func (s Source) Scans(points, queries string) (*Workload, error) {
	return s.readPair(points+".npy", queries+".npy", seeDocs, s.Folder)
}

// HoldOut shuffles a cloud, and takes a twelfth of it out as queries.
func (s Source) HoldOut(name string) (*Workload, error) {
	w, err := s.Cloud(name, 0)
	if err != nil {
		return nil, err
	}
	n := w.Points.Rows()
	rows, held := seeded(n, 0).Perm(n), max(n/12, 1)
	w.Points, w.Queries = w.Points.Pick(rows[held:]), w.Points.Pick(rows[:held])
	return w, nil
}

// Tiled repeats a cloud's periodic box, whose sides are in NAME.box, along each axis.
// The points are float32, and wrapped into the box as SciPy needs them.
func (s Source) Tiled(name string, copies []int, radius float64) (*Workload, error) {
	cell, err := s.Cloud(name, radius)
	if err != nil {
		return nil, err
	}
	period, err := s.box(name)
	if err != nil {
		return nil, err
	}
	dim := len(copies)
	if len(period) != dim || cell.Points.Dim != dim {
		return nil, fmt.Errorf("%s.npy needs %d columns, and %[1]s.box as many sides", name, dim)
	}
	values := cell.Points.Values
	for axis, side := range period {
		size := len(values)
		for i := axis; i < size; i += dim {
			values[i] -= side * math.Floor(values[i]/side)
		}
		for k := 1; k < copies[axis]; k++ {
			values = append(values, values[:size]...)
			for i := k*size + axis; i < len(values); i += dim {
				values[i] += float64(k) * side
			}
		}
		period[axis] *= float64(copies[axis])
	}
	points := (&Matrix{values, dim}).narrow()
	for i, v := range values {
		if v >= period[i%dim] { // by rounding
			values[i] = 0
		}
	}
	w := New(points, points, radius)
	w.Period = period
	return w, nil
}

func (s Source) box(name string) (sides []float64, err error) {
	path, err := find(name+".box", seeDocs, s.Folder)
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	for _, field := range strings.Fields(string(text)) {
		side, err := strconv.ParseFloat(field, 64)
		if err != nil || !(side > 0) {
			return nil, fmt.Errorf("%s: %q is not a length", filepath.Base(path), field)
		}
		sides = append(sides, side)
	}
	return sides, nil
}

// Jiggled moves each point by distance in a random direction, and rounds to float32.
func (m *Matrix) Jiggled(distance float64) *Matrix {
	rng, i := seeded(m.Rows(), m.Dim+1), 0
	return generate(m.Rows(), m.Dim, func(row []float64) {
		for j := range row {
			row[j] = rng.NormFloat64()
		}
		normalize(row)
		floats.Scale(distance, row)
		floats.Add(row, m.Row(i))
		i++
	})
}
