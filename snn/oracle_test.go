package snn_test

// The distances of docs/metrics.md, written plainly and apart from the library's.
// Each product is wrapped in float64() so that no architecture fuses it into a sum.

import (
	"fmt"
	"math"

	"github.com/gosnn/gosnn/snn"
)

const (
	earthRadius = 6371.0088
	epsilon     = 0x1p-52
)

// A space is a dimension, a metric and perhaps a period: one for each axis, or the rows of a skewed cell.
type space struct {
	dim    int
	metric snn.Metric
	period []float64
}

func (s space) skewed() bool { return len(s.period) > s.dim }

func (s space) String() string {
	if s.skewed() {
		return fmt.Sprintf("cell-%dd", s.dim)
	}
	if s.period != nil {
		return fmt.Sprintf("periodic-%v-%dd", s.metric, s.dim)
	}
	return fmt.Sprintf("%v-%dd", s.metric, s.dim)
}

func (s space) options(more ...snn.Option) []snn.Option {
	if s.skewed() {
		more = append(more, snn.WithCell(s.period))
	} else if s.period != nil {
		more = append(more, snn.WithPeriod(s.period))
	}
	return append(more, snn.WithMetric(s.metric))
}

// everySpace returns each metric that exists in dim dimensions, and the periodic forms.
func everySpace(dim int) []space {
	period := make([]float64, dim)
	for j := range period {
		period[j] = []float64{1, 0.7, 0, 5}[j%4]
	}
	spaces := []space{
		{dim, snn.Euclidean, nil}, {dim, snn.Cosine, nil}, {dim, snn.Angular, nil}, {dim, snn.InnerProduct, nil},
		{dim, snn.Manhattan, nil}, {dim, snn.Chebyshev, nil},
		{dim, snn.Euclidean, period}, {dim, snn.Manhattan, period}, {dim, snn.Chebyshev, period},
	}
	if dim == 2 {
		spaces = append(spaces, space{dim, snn.Haversine, nil}, space{dim, snn.Euclidean, []float64{0.9, 0.2, -0.6, 0.7}})
	}
	if dim == 3 {
		spaces = append(spaces, space{dim, snn.Euclidean, []float64{1, 0.1, 0, 0.38, 0.9, 0.1, 0.3, 0.35, 1.3}})
	}
	return spaces
}

// outward is the sign of a step away from the query.
func (s space) outward() float64 {
	if s.metric == snn.InnerProduct {
		return -1
	}
	return 1
}

// everything is the radius that takes in every point.
func (s space) everything() float64 { return math.Inf(int(s.outward())) }

func (s space) inside(distance, r float64) bool { return s.outward()*distance <= s.outward()*r }

// distance returns the distance between x and q, and how far the library's may
// differ from it: 0 wherever the definition fixes every bit. It overwrites x.
func (s space) distance(x, q []float64) (distance, tolerance float64) {
	switch s.metric {
	case snn.Cosine, snn.Angular:
		return s.betweenDirections(x, q)
	case snn.InnerProduct:
		return innerProduct(x, q)
	case snn.Haversine:
		return greatCircle(x, q)
	}
	if s.skewed() {
		return s.nearestImage(x, q)
	}
	for j := range x {
		if s.period == nil || s.period[j] == 0 {
			x[j] = math.Abs(x[j] - q[j])
			continue
		}
		length := s.period[j]
		a := math.Abs(math.Mod(x[j], length) - math.Mod(q[j], length))
		if a >= length {
			a -= length
		}
		x[j] = min(a, length-a)
	}
	switch s.metric {
	case snn.Manhattan:
		return orderedSum(x), 0
	case snn.Chebyshev:
		return largest(x), 0
	}
	return norm(x), 0
}

// nearestImage steps to a nearer image for as long as there is one. The cell must not be very skewed.
func (s space) nearestImage(x, q []float64) (distance, tolerance float64) {
	var cell [3][3]float64
	var d [3]float64
	for i := range s.dim {
		copy(cell[i][:], s.period[i*s.dim:][:s.dim])
		d[i] = x[i] - q[i]
	}
	dot := func(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
	for before := math.Inf(1); dot(d, d) < before*(1-1e-14); {
		before = dot(d, d)
		for n := 14; n < 27; n++ { // one of each opposite pair of the 26 neighboring cells
			var step [3]float64
			for j := range step {
				step[j] = float64(n%3-1)*cell[0][j] + float64(n/3%3-1)*cell[1][j] + float64(n/9-1)*cell[2][j]
			}
			if share := dot(d, step) / dot(step, step); math.Abs(share) > 0.5 { // a tie would only step back and forth
				times := math.Round(share)
				d = [3]float64{d[0] - times*step[0], d[1] - times*step[1], d[2] - times*step[2]}
			}
		}
	}
	return norm(d[:]), 64 * epsilon * (largest(x) + largest(q) + largest(s.period))
}

// orderedSum adds terms in the defined order: 16 lanes, folded by halves, then the rest.
func orderedSum(terms []float64) float64 {
	var lanes [16]float64
	whole := len(terms) / 16 * 16
	for j, term := range terms[:whole] {
		lanes[j%16] += term
	}
	for half := 8; half > 0 && whole > 0; half /= 2 {
		for j := range half {
			lanes[j] += lanes[j+half]
		}
	}
	for _, term := range terms[whole:] {
		lanes[0] += term
	}
	return lanes[0]
}

func largest(x []float64) (m float64) {
	for _, v := range x {
		if a := math.Abs(v); a > m {
			m = a
		}
	}
	return m
}

// rescale brings x to a magnitude whose squares are safe, and returns the power of two that undoes that.
func rescale(x []float64) (exponent int) {
	if _, exponent = math.Frexp(largest(x)); -400 < exponent && exponent < 400 {
		return 0
	}
	for j := range x {
		x[j] = math.Ldexp(x[j], -exponent)
	}
	return exponent
}

// norm overwrites x.
func norm(x []float64) float64 {
	exponent := rescale(x)
	for j, v := range x {
		x[j] = float64(v * v)
	}
	return math.Ldexp(math.Sqrt(orderedSum(x)), exponent)
}

func innerProduct(x, q []float64) (product, tolerance float64) {
	q = append(make([]float64, 0, 128), q...)
	xExponent, qExponent := rescale(x), rescale(q)
	var size float64
	for j := range x {
		x[j] = float64(x[j] * q[j])
		size += math.Abs(x[j])
	}
	if xExponent == 0 && qExponent == 0 && (size == 0 || size > 0x1p-800) {
		return orderedSum(x), 0
	}
	// How such magnitudes are rescued is left open, so only the usual error bound holds.
	n := float64(len(x))
	tolerance = math.Ldexp(n*(epsilon*size+0x1p-600), xExponent+qExponent) + n*math.SmallestNonzeroFloat64
	return math.Ldexp(orderedSum(x), xExponent+qExponent), tolerance
}

func (s space) betweenDirections(x, q []float64) (distance, tolerance float64) {
	q = append(make([]float64, 0, 128), q...)
	for _, v := range [][]float64{x, q} {
		rescale(v)
		var squares float64
		for _, c := range v {
			squares += c * c
		}
		length := math.Sqrt(squares)
		for j := range v {
			v[j] /= length
		}
	}
	for j := range x {
		x[j], q[j] = x[j]-q[j], x[j]+q[j]
	}
	chord, slack := norm(x), float64(len(x)+16)*epsilon
	if s.metric == snn.Cosine {
		return chord * chord / 2, 2 * slack * (chord + slack)
	}
	return 2 * math.Atan2(chord, norm(q)), 2 * slack
}

// greatCircle goes through unit vectors, not through the haversine formula.
func greatCircle(x, q []float64) (km, tolerance float64) {
	unit := func(p []float64) []float64 {
		sinLat, cosLat := math.Sincos(p[0] * math.Pi / 180)
		sinLon, cosLon := math.Sincos(math.Mod(p[1], 360) * math.Pi / 180)
		return []float64{cosLat * cosLon, cosLat * sinLon, sinLat}
	}
	angle, tolerance := space{metric: snn.Angular}.betweenDirections(unit(x), unit(q))
	return earthRadius * angle, earthRadius * tolerance
}
