package metric

import "math"

// Reach turns a radius into two distances between embedded points, in the space's norm. Every
// neighbor of q is within outer of it, and every point within inner is a neighbor. Either may be
// negative or infinite.
func (m *Meter[T]) Reach(q *Query[T], r float64, lift Lift) (outer, inner float64) {
	if r > math.MaxFloat64 {
		return r, r
	}
	rounding := m.rounding()
	var margin float64
	switch m.Kind {
	case InnerProduct:
		return productReach(-r, q.length, length(lift), 4*rounding)
	case Cosine:
		if r >= 2 {
			return math.Inf(1), math.Inf(1)
		}
		r, margin = math.Sqrt(2*r), 0x1p-500 // the squared chord can underflow
	case Angular, Haversine:
		if m.Kind == Haversine {
			r /= earthRadius
		}
		if r > math.Pi*(1+rounding) {
			return math.Inf(1), math.Inf(1)
		}
		sin, _ := sinCosDegrees(r * (90 / math.Pi))
		r, margin = 2*sin, 8*rounding
	default:
		for _, period := range m.Period {
			margin += period * 0x1p-50 // wrapping a coordinate rounds it
		}
	}
	// The last term covers a distance that was rounded to a subnormal number.
	margin += r*rounding + 0x1p-1072
	return r + margin, r - margin
}

// rounding is twice the relative error of a sum of Dim terms and the few operations around it.
func (s *Space) rounding() float64 { return float64(s.Dim+16) * 0x1p-52 }

// productReach uses chord² = 2 − 2·p·q/(lift·‖q‖).
func productReach(threshold float64, q, lift length, rounding float64) (outer, inner float64) {
	if q.largest == 0 || lift.largest == 0 {
		// Every product is zero.
		if threshold <= 0 {
			return math.Inf(1), math.Inf(1)
		}
		return -1, -1
	}
	qFraction, qExponent := math.Frexp(q.largest)
	liftFraction, liftExponent := math.Frexp(lift.largest)
	chord := func(product, margin float64) float64 {
		cos := math.Ldexp(product, -qExponent-liftExponent) / (qFraction * q.relative * liftFraction * lift.relative)
		if squared := 2 - 2*cos + margin; squared >= 0 {
			return math.Sqrt(squared)
		}
		return -1
	}
	// A product that overflows is +Inf, and passes any threshold. One that is subnormal is rounded.
	return chord(min(threshold, math.MaxFloat64)-0x1p-1072, 2*rounding), chord(threshold+0x1p-1072, -2*rounding)
}
