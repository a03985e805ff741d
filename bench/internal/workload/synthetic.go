package workload

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// queryCount is the length of a workload's list of queries. No query is timed twice,
// so the quick ones of few dimensions need a longer list to make samples worth timing.
func queryCount(dim int) int {
	if dim <= 4 {
		return 60_000
	}
	return 10_000
}

// A Source makes workloads. Every call with the same arguments gives the same one.
type Source struct {
	Folder string  // of the data files
	Scale  float64 // share of each workload's points and queries to use, up to 1
}

// Size scales a number of rows.
func (s Source) Size(n int) int { return max(int(float64(n)*s.Scale), min(n, 50)) }

func seeded(n, dim int) *rand.Rand { return rand.New(rand.NewPCG(uint64(n), uint64(dim))) }

// generate fills n rows one at a time and rounds them to float32.
func generate(n, dim int, fill func(row []float64)) *Matrix {
	m := &Matrix{make([]float64, n*dim), dim}
	for i := range n {
		fill(m.Row(i))
	}
	return m.narrow()
}

// heldOut draws n points and further queries from one distribution.
func (s Source) heldOut(n, queries, dim int, radius float64, fill func(row []float64)) *Workload {
	return New(generate(s.Size(n), dim, fill), generate(s.Size(queries), dim, fill), radius)
}

// someOf picks, in random order, the points that serve as queries.
func (s Source) someOf(points *Matrix) *Matrix {
	n := points.Rows()
	return points.Pick(seeded(n, 0).Perm(n)[:min(n, s.Size(queryCount(points.Dim)))])
}

func uniformRows(rng *rand.Rand) func([]float64) {
	return func(row []float64) {
		for j := range row {
			row[j] = float64(rng.Float32()) // below 1 after rounding too, as a periodic box needs
		}
	}
}

// Uniform has n points in the unit cube, queried by some of them.
func (s Source) Uniform(n, dim int, radius float64) *Workload {
	points := generate(s.Size(n), dim, uniformRows(seeded(n, dim)))
	return New(points, s.someOf(points), radius)
}

// UniformHeldOut has n points in the unit cube, queried by others.
func (s Source) UniformHeldOut(n, queries, dim int, radius float64) *Workload {
	return s.heldOut(n, queries, dim, radius, uniformRows(seeded(n, dim)))
}

// Sphere has unit vectors: Gaussian, with column j (from 1) scaled by j^-decay.
func (s Source) Sphere(n, dim int, decay, radius float64) *Workload {
	rng, scales := seeded(n, dim), spectrum(dim, decay)
	return s.heldOut(n, queryCount(dim), dim, radius, func(row []float64) {
		for j := range row {
			row[j] = rng.NormFloat64() * scales[j]
		}
		normalize(row)
	})
}

func spectrum(dim int, decay float64) []float64 {
	scales := make([]float64, dim)
	for j := range scales {
		scales[j] = math.Pow(float64(j+1), -decay)
	}
	return scales
}

func normalize(row []float64) { floats.Scale(1/math.Sqrt(floats.Dot(row, row)), row) }

// A Mixture describes Gaussian clusters of very different sizes and widths,
// whose main directions are not the axes.
type Mixture struct {
	Points, Dim, Clusters int
	Decay                 float64 // direction j (from 1) is scaled by j^-Decay
	Width                 float64 // of a typical cluster; the centres' spread is 1
	Offset                float64 // added to every coordinate
	Unit                  bool    // whether rows are made unit length
}

// Mixture draws points and further queries from m.
func (s Source) Mixture(m Mixture, radius float64) *Workload {
	rng, scales := seeded(m.Points, m.Dim), spectrum(m.Dim, m.Decay)
	gaussian := func(row []float64) {
		for j := range row {
			row[j] = rng.NormFloat64()
		}
	}
	centres, mirrors := generate(m.Clusters, m.Dim, gaussian), generate(4, m.Dim, gaussian)
	widths := make([]float64, m.Clusters)
	for c := range widths {
		widths[c] = m.Width * math.Exp2(2*rng.Float64()-1)
	}
	return s.heldOut(m.Points, queryCount(m.Dim), m.Dim, radius, func(row []float64) {
		c := int(math.Pow(float64(m.Clusters+1), rng.Float64())) - 1 // Zipf's law
		for j, centre := range centres.Row(c) {
			row[j] = (centre + widths[c]*rng.NormFloat64()) * scales[j]
		}
		for i := range mirrors.Rows() {
			mirror := mirrors.Row(i)
			floats.AddScaled(row, -2*floats.Dot(row, mirror)/floats.Dot(mirror, mirror), mirror)
		}
		floats.AddConst(m.Offset, row)
		if m.Unit {
			normalize(row)
		}
	})
}

// Blobs has n float64 points in ten 2-D Gaussian blobs of standard deviation 1.
func (s Source) Blobs(n int, radius float64) *Workload {
	rng := seeded(n, 2)
	points := generate(s.Size(n), 2, func(row []float64) {
		blob := rng.IntN(10)
		row[0], row[1] = 20*float64(blob%5)+rng.NormFloat64(), 20*float64(blob/5)+rng.NormFloat64()
	})
	w := New(points, points.Slice(0, 1), radius)
	w.Float64 = true
	return w
}

// Table has float64 values with the given number of decimals, or with all
// their digits if that is 0.
func (s Source) Table(n, dim, decimals int) *Workload {
	rng, unit := seeded(n, dim), math.Pow10(decimals)
	points := &Matrix{make([]float64, s.Size(n)*dim), dim}
	for i := range points.Values {
		points.Values[i] = 100 * rng.NormFloat64()
		if decimals > 0 {
			points.Values[i] = math.Round(points.Values[i]*unit) / unit
		}
	}
	w := New(points, points.Slice(0, 1), 0)
	w.Float64 = true
	return w
}

// Shift adds offset to every coordinate, in place.
func (w *Workload) Shift(offset float64) {
	for _, m := range []*Matrix{w.Points, w.Queries} {
		floats.AddConst(offset, m.Values)
		m.narrow()
	}
}

// Draw has n points that fill makes one at a time, queried by some of them.
func (s Source) Draw(n, dim int, asFloat64 bool, fill func(rng *rand.Rand, row []float64)) *Workload {
	rng, points := seeded(n, dim), &Matrix{make([]float64, s.Size(n)*dim), dim}
	for i := range points.Rows() {
		fill(rng, points.Row(i))
	}
	if !asFloat64 {
		points.narrow()
	}
	w := New(points, s.someOf(points), 0)
	w.Float64 = asFloat64
	return w
}
