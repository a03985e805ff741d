package snn_test

// Seeded data that is hard on a filter in one way or another.

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gosnn/gosnn/snn"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x534e4e)) }

// limits are a float type's largest and smallest positive values.
type limits struct{ huge, tiny float64 }

func limitsOf[T snn.Float]() limits {
	if tiny := math.SmallestNonzeroFloat64; T(tiny) == 0 {
		return limits{math.MaxFloat32, math.SmallestNonzeroFloat32}
	}
	return limits{math.MaxFloat64, math.SmallestNonzeroFloat64}
}

// A cell is one coordinate that a shape is asked for.
type cell struct {
	*rand.Rand
	limits
	row, column, dim int
}

func (c cell) signed() float64 { return 2*c.Float64() - 1 }
func (c cell) sign() float64   { return float64(2*c.IntN(2) - 1) }

// fixed is a number in [-1, 1) that looks random, and depends on a and b alone.
func fixed(a, b int) float64 {
	var source rand.PCG
	source.Seed(uint64(a), uint64(b))
	return float64(source.Uint64()>>11)/(1<<52) - 1
}

type shape struct {
	name  string
	value func(c cell) float64
}

var (
	uniformShape  = shape{"uniform", func(c cell) float64 { return c.Float64() }}
	decayingShape = shape{"decaying spectrum", func(c cell) float64 { return c.NormFloat64() / float64(1+(c.column*7)%c.dim) }}
	latticeShape  = shape{"lattice", func(c cell) float64 { return float64(c.IntN(2+30/c.dim)) / 4 }}
	clustersShape = shape{"uneven clusters", func(c cell) float64 {
		cluster := int(math.Sqrt(float64(c.row % 49)))
		return 1000 + 10*fixed(cluster, c.column) + math.Ldexp(c.NormFloat64(), -cluster)
	}}
	farApartShape = shape{"two tight clusters far apart", func(c cell) float64 { return float64(c.row%2)*1e5 + 1e-3*c.NormFloat64() }}
	outlierShape  = shape{"one huge outlier", func(c cell) float64 {
		if c.row == 3 {
			return c.huge / 1e6 * c.signed()
		}
		return c.Float64()
	}}
	// Every coordinate at the end of its range: the largest integer sums.
	cornersShape = shape{"corners", func(c cell) float64 { return c.sign() }}
)

var everyShape = []shape{
	uniformShape, decayingShape, latticeShape, clustersShape, farApartShape, outlierShape, cornersShape,
	{"duplicates", func(c cell) float64 { return fixed(c.row%23, c.column) }},
	{"all equal", func(c cell) float64 { return 0.1 * float64(c.column) }},
	{"rank two", func(c cell) float64 {
		return fixed(c.row, -1)*fixed(-1, c.column) + fixed(c.row, -2)*fixed(-2, c.column)
	}},
	{"sorted along one axis", func(c cell) float64 { return float64(c.row*(c.column/max(1, c.dim-1)+1/c.dim)) / 10 }},
	{"offset 1e9", func(c cell) float64 { return 1e9 + 1e-3*float64(c.IntN(100)) }},
	{"offset 1e4", func(c cell) float64 { return -1e4 + 1e-3*float64(c.IntN(100)) }}, // the same hardship for float32
	{"heavy tails", func(c cell) float64 { return c.NormFloat64() / math.Pow(fixed(c.row, 0), 3) }},
	{"whole range", func(c cell) float64 { return c.huge * c.signed() }},
	{"near the largest", func(c cell) float64 { return c.huge * (1 - c.Float64()/1024) }},
	{"squares overflow", func(c cell) float64 { return 2 * math.Sqrt(c.huge) * c.signed() }},
	{"squares underflow", func(c cell) float64 { return 4 * math.Sqrt(c.tiny) * c.signed() }},
	{"subnormal", func(c cell) float64 { return c.tiny * float64(c.IntN(200)-100) }},
	{"every magnitude", func(c cell) float64 { return math.Pow(c.huge, fixed(c.row, 0)) * c.signed() }},
	// All signs alike, so that no product cancels another in a saturating sum.
	{"two opposite corners", func(c cell) float64 { return float64(c.row%2*2-1) * (1 - c.Float64()/512) }},
	// Halfway between the levels of an 8-bit grid, so that rounding errors are largest and aligned.
	{"half steps", func(c cell) float64 {
		if c.row < 2 {
			return float64(c.row*2-1) * 127
		}
		return float64(c.IntN(4)) + 0.5 + 1e-4*float64(c.row%2*2-1)
	}},
	{"one spike a row", func(c cell) float64 {
		if c.column == c.row%c.dim {
			return c.sign()
		}
		return 1e-3 * c.signed()
	}},
}

// manyBoxes stands in for a type's largest value in a periodic space, where a
// remainder takes time in proportion to the exponent. TestHugeValuesInABox goes all the way.
const manyBoxes = 1e7

// draw returns rows first to first+n of a shape, as valid points of s.
func draw[T snn.Float](rng *rand.Rand, s space, sh shape, first, n int) []T {
	values, lim := make([]float64, n*s.dim), limitsOf[T]()
	if s.period != nil {
		lim.huge = manyBoxes
	}
	for i := range values {
		values[i] = sh.value(cell{rng, lim, first + i/s.dim, i % s.dim, s.dim})
	}
	return admit[T](s, values)
}

// admit turns any finite or infinite values into valid points of s.
func admit[T snn.Float](s space, values []float64) []T {
	data, huge := make([]T, len(values)), limitsOf[T]().huge
	if s.skewed() {
		huge = 1e12
	}
	for i, v := range values {
		data[i] = T(min(max(v, -huge), huge))
	}
	for p := range slices.Chunk(data, s.dim) {
		switch s.metric {
		case snn.Haversine:
			if math.Abs(float64(p[0])) > 90 {
				p[0] = T(math.Mod(float64(p[0]), 90))
			}
		case snn.Cosine, snn.Angular:
			if slices.Max(p) == 0 && slices.Min(p) == 0 {
				p[0] = 1
			}
		}
	}
	return data
}

// drawQueries returns 9 queries, which no tile size divides: points of the
// model, new points of its shape, and points ever farther outside it.
func (m *model[T]) drawQueries(rng *rand.Rand, sh shape) []T {
	n := len(m.ids)
	queries := convert[float64](draw[T](rng, m.space, sh, m.nextID, 9))
	for i := range min(n, 3) {
		copy(queries[2*i*m.dim:], convert[float64](m.row(rng.IntN(n))))
	}
	for i, factor := range []float64{30, 1e8, 1e300} {
		q := queries[(6+i)*m.dim:][:m.dim]
		j := rng.IntN(m.dim)
		if m.period != nil {
			factor = min(factor, manyBoxes)
		}
		q[j] = -factor * max(largest(q), math.SmallestNonzeroFloat64)
	}
	return admit[T](m.space, queries)
}

// untidyShapes are what real tables do to a precise filter: far groups, repeats and "no data".
var untidyShapes = []shape{
	{"half shifted", func(c cell) float64 { return c.Float64() + float64(c.row%2)*min(1e9, c.huge/1e32+1e3) }},
	{"no data", func(c cell) float64 {
		if c.IntN(100) == 0 {
			return -c.huge
		}
		return c.Float64()
	}},
	{"a column of two values", func(c cell) float64 {
		if c.column == 0 {
			return float64(c.IntN(2)) * 1e6
		}
		return c.Float64()
	}},
	{"a third identical", func(c cell) float64 {
		if c.row%3 == 0 {
			return 0.5
		}
		return c.Float64()
	}},
	{"clusters within clusters", func(c cell) float64 {
		return 1e3*fixed(c.row%3, c.column) + fixed(c.row%15, c.column) + 1e-3*c.Float64()
	}},
	{"a plane", func(c cell) float64 { return c.Float64() * float64(min(c.column, 1)) }},
}
