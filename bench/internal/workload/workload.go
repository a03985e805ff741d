// Package workload makes the points and queries that the harness measures on.
package workload

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"strconv"
)

// The metrics, named as snn.Metric prints them.
const (
	Euclidean    = "euclidean"
	Cosine       = "cosine"
	Angular      = "angular"
	InnerProduct = "inner-product" // the radius is the least product
	Manhattan    = "manhattan"
	Chebyshev    = "chebyshev"
	Haversine    = "haversine"
)

// EarthRadius is in kilometres.
const EarthRadius = 6371.0088

// A Workload is a question with one right answer.
type Workload struct {
	Name    string
	Points  *Matrix
	Queries *Matrix
	Radius  float64
	Metric  string
	Period  []float64 // of each axis, with 0 for an open one; or nil
	Float64 bool      // whether contenders get float64 rather than float32

	K         int     // how many nearest points to find, if not the usual number
	MinPoints int     // of DBSCAN, if not the usual number
	Adds      int     // how many of the last points arrive among the queries of a trickle
	History   *Matrix // what passes through a sliding window before Points, or where they were a step ago
	Program   string  // for the operation of that name
	Classes   []int   // the points' known classes

	// Totals are known values of a reply that covers all the queries.
	Totals map[string]float64
	// Paper is the paper's figure: NMI if there are Classes, or else the
	// percentage of the points that a query returns.
	Paper *float64
}

// New returns an unnamed Euclidean float32 workload.
func New(points, queries *Matrix, radius float64) *Workload {
	return &Workload{Points: points, Queries: queries, Radius: radius, Metric: Euclidean}
}

// Variant returns the same data under another name, metric and radius.
func (w *Workload) Variant(name, metric string, radius float64) *Workload {
	v := New(w.Points, w.Queries, radius)
	v.Name, v.Metric, v.Float64 = name, metric, w.Float64
	return v
}

// Bytes is the size of the points as contenders get them.
func (w *Workload) Bytes() float64 {
	if w.Float64 {
		return float64(8 * len(w.Points.Values))
	}
	return float64(4 * len(w.Points.Values))
}

// A Matrix holds points row by row. Those of a float32 workload are already
// rounded, so the brute force sees the values that the contenders see.
type Matrix struct {
	Values []float64
	Dim    int
}

// Rows is the number of points.
func (m *Matrix) Rows() int { return len(m.Values) / m.Dim }

// Row returns point i.
func (m *Matrix) Row(i int) []float64 { return m.Values[i*m.Dim : (i+1)*m.Dim] }

// Slice returns the rows from start up to end, or as many of them as exist.
func (m *Matrix) Slice(start, end int) *Matrix {
	return &Matrix{m.Values[start*m.Dim : min(end, m.Rows())*m.Dim], m.Dim}
}

// Pick copies the given rows.
func (m *Matrix) Pick(rows []int) *Matrix {
	picked := &Matrix{make([]float64, 0, len(rows)*m.Dim), m.Dim}
	for _, i := range rows {
		picked.Values = append(picked.Values, m.Row(i)...)
	}
	return picked
}

// Checksum tells one data set from another of the same name.
func (m *Matrix) Checksum() uint32 {
	sum := crc32.NewIEEE()
	_ = m.WriteRaw(sum, true) // a hash never fails
	return sum.Sum32()
}

// narrow rounds to float32 in place.
func (m *Matrix) narrow() *Matrix {
	for i, v := range m.Values {
		m.Values[i] = float64(float32(v))
	}
	return m
}

// WriteRaw writes bare little-endian float64 or float32 values.
func (m *Matrix) WriteRaw(w io.Writer, asFloat64 bool) error {
	const chunk = 1 << 16
	var raw []byte
	for start := 0; start < len(m.Values); start += chunk {
		raw = raw[:0]
		for _, v := range m.Values[start:min(start+chunk, len(m.Values))] {
			if asFloat64 {
				raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(v))
			} else {
				raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(v)))
			}
		}
		if _, err := w.Write(raw); err != nil {
			return err
		}
	}
	return nil
}

// WriteCSV writes a header and the shortest decimals that give the values back.
func (m *Matrix) WriteCSV(w io.Writer) error {
	out := bufio.NewWriter(w)
	var line []byte
	for j := range m.Dim {
		line = fmt.Appendf(line, "x%d,", j)
	}
	for i := 0; ; i++ {
		line[len(line)-1] = '\n'
		if _, err := out.Write(line); err != nil {
			return err
		}
		if i == m.Rows() {
			return out.Flush()
		}
		line = line[:0]
		for _, v := range m.Row(i) {
			line = append(strconv.AppendFloat(line, v, 'g', -1, 64), ',')
		}
	}
}
