// Package partition cuts space into blocks of about equal count, and says which points and blocks may be
// within a radius of each other.
//
// It works on keys: a few coordinates of a point, or of its unit vector, or its fractions of a periodic
// cell. Two points within the radius have keys that differ by at most a known reach on every axis.
package partition

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gosnn/gosnn/cmd/snn/internal/hashes"
	"github.com/gosnn/gosnn/snn"
)

// MaxAxes is the longest key.
const MaxAxes = 8

// slack covers the rounding of a distance and of a key. Each is below 10⁻¹⁰, also in 100,000 dimensions.
const slack = 1e-9

// A Projection makes keys, as if space had no period.
type Projection struct {
	Metric snn.Metric
	// Axes are the coordinates that it takes. Without any, nothing can be ruled out, and every key is one 0.
	Axes []int
}

// NewProjection chooses the axes along which some rows spread most.
func NewProjection[T snn.Float](metric snn.Metric, radius float64, rows []T, dim int) Projection {
	p := Projection{Metric: metric}
	switch {
	case metric == snn.Haversine:
		return Projection{metric, []int{0, 1, 2}}
	case metric == hashes.Metric && radius < 1:
	case !slices.Contains([]snn.Metric{snn.Euclidean, snn.Manhattan, snn.Chebyshev, snn.Cosine, snn.Angular}, metric):
		return p
	}
	spread := make([]float64, dim)
	for i := dim; i < len(rows); i++ {
		spread[i%dim] += math.Abs(float64(rows[i]) - float64(rows[i-dim]))
	}
	for axis := range dim {
		p.Axes = append(p.Axes, axis)
	}
	if dim > MaxAxes {
		slices.SortStableFunc(p.Axes, func(a, b int) int { return cmp.Compare(spread[b], spread[a]) })
		p.Axes = p.Axes[:MaxAxes]
	}
	return p
}

// Width is the length of a key.
func (p *Projection) Width() int { return max(len(p.Axes), 1) }

// Project sets key to that of a valid row.
func Project[T snn.Float](p *Projection, key []float64, row []T) {
	switch p.Metric {
	case snn.Haversine:
		const radians = math.Pi / 180
		sinLatitude, cosLatitude := math.Sincos(float64(row[0]) * radians)
		sinLongitude, cosLongitude := math.Sincos(math.Mod(float64(row[1]), 360) * radians)
		key[0], key[1], key[2] = cosLatitude*cosLongitude, cosLatitude*sinLongitude, sinLatitude
	case snn.Cosine, snn.Angular:
		largest, length := lengthOf(row)
		for j, axis := range p.Axes {
			key[j] = float64(row[axis]) / largest / length
		}
	default:
		key[0] = 0
		for j, axis := range p.Axes {
			key[j] = float64(row[axis])
		}
	}
}

// lengthOf returns a row's length as two factors, since it may overflow or underflow.
func lengthOf[T snn.Float](row []T) (largest, relative float64) {
	var squares float64
	for _, v := range row {
		squares += float64(v) * float64(v)
	}
	if squares > 0x1p-800 && squares < 0x1p800 {
		return 1, math.Sqrt(squares)
	}
	for _, v := range row {
		largest = max(largest, math.Abs(float64(v)))
	}
	squares = 0
	for _, v := range row {
		squares += (float64(v) / largest) * (float64(v) / largest)
	}
	return largest, math.Sqrt(squares)
}

// Keys is a projection with its space's period and a radius.
type Keys struct {
	Projection
	// For each axis: how far apart the keys of neighbors can be, and the period or 0.
	Reach, Period [MaxAxes]float64
	Periodic      bool
	// Reciprocal is nil, or has for each axis the vector whose product with a point is its fraction of a cell.
	Reciprocal [][]float64
}

// NewKeys takes a valid period or cell, or neither. No coordinate's magnitude is above largest.
func NewKeys(p Projection, radius float64, period, cell []float64, largest float64) Keys {
	const earthRadius = 6371 // km, rounded down
	// These two margins are spare: no computed norm is below one of its differences, and the other cases add their own.
	k, reach := Keys{Projection: p}, radius*(1+slack)+0x1p-1022
	switch {
	case p.Axes == nil:
		return k
	case p.Metric == snn.Cosine:
		reach = math.Sqrt(2*reach) + slack
	case p.Metric == snn.Angular: // a chord is shorter than its arc
		reach += slack
	case p.Metric == snn.Haversine:
		reach = reach/earthRadius + slack
	case cell != nil:
		return k.inCell(reach, cell, largest)
	}
	for j, axis := range p.Axes {
		if period != nil {
			k.Period[j], k.Periodic = period[axis], true
		}
		k.Reach[j] = reach + 0x1p-48*k.Period[j]
	}
	return k
}

func (k Keys) inCell(reach float64, cell []float64, largest float64) Keys {
	// An inverse is wrong by about its condition number times 10⁻¹⁶ of its norm, which must stay well below slack.
	const worstCondition = 1e5
	dim := len(k.Axes)
	vectors, inverse := mat.NewDense(dim, dim, cell), new(mat.Dense)
	if !(mat.Cond(vectors, 2) <= worstCondition) || inverse.Inverse(vectors) != nil {
		k.Axes = nil
		return k
	}
	rounding := slack * mat.Norm(inverse, 2) * (reach + 4*largest + mat.Norm(vectors, 2))
	for j := range dim {
		k.Reciprocal = append(k.Reciprocal, mat.Col(nil, j, inverse))
		k.Reach[j], k.Period[j] = reach*mat.Norm(inverse.ColView(j), 2)+rounding, 1
		k.Periodic = true
	}
	return k
}

// wrap moves a projected key into the period.
func (k *Keys) wrap(key []float64) {
	if k.Reciprocal != nil {
		var fractions [3]float64
		for j, vector := range k.Reciprocal {
			for i, v := range vector {
				fractions[j] += v * key[i]
			}
		}
		copy(key, fractions[:])
	}
	for j, x := range key {
		if period := k.Period[j]; period > 0 && (x < 0 || x >= period) {
			if key[j] = math.Mod(x, period); key[j] < 0 {
				key[j] += period
			}
		}
	}
}

// KeyOf returns a row's key, in the given room.
func KeyOf[T snn.Float](k *Keys, room *[MaxAxes]float64, row []T) []float64 {
	key := room[:k.Width()]
	if Project(&k.Projection, key, row); k.Periodic {
		k.wrap(key)
	}
	return key
}
