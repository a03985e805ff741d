package exact

import (
	"math"

	"github.com/gosnn/gosnn/bench/internal/workload"
)

// A distanceFunc may return +Inf once the distance is known to pass limit.
type distanceFunc func(x, q []float64, limit float64) float64

func metric(w *workload.Workload) distanceFunc {
	switch {
	case w.Period != nil:
		return periodic(w.Period)
	case w.Metric == workload.InnerProduct:
		return negatedProduct
	case w.Metric == workload.Manhattan:
		return manhattan
	case w.Metric == workload.Chebyshev:
		return chebyshev
	case w.Metric == workload.Cosine:
		return func(x, q []float64, _ float64) float64 { return 1 - cosine(x, q) }
	case w.Metric == workload.Angular:
		return func(x, q []float64, _ float64) float64 { return math.Acos(cosine(x, q)) }
	case w.Metric == workload.Haversine:
		return haversine
	}
	return euclidean
}

// euclidean gives up on a plain running sum, with room for its rounding. It
// sums what is left in the order that defines the library's distance, since a
// user's data may put points within an ulp of the radius.
func euclidean(x, q []float64, limit float64) float64 {
	sum, hopeless := 0.0, limit*limit*(1+1e-9)
	for j, v := range x {
		if sum += (v - q[j]) * (v - q[j]); sum > hopeless {
			return math.Inf(1)
		}
	}
	var lanes [16]float64
	whole := len(x) / len(lanes) * len(lanes)
	for j, v := range x[:whole] {
		lanes[j%len(lanes)] += float64((v - q[j]) * (v - q[j])) // the conversion forbids fusing
	}
	for half := len(lanes) / 2; half > 0; half /= 2 {
		for j := range half {
			lanes[j] += lanes[j+half]
		}
	}
	for j := whole; j < len(x); j++ {
		lanes[0] += float64((x[j] - q[j]) * (x[j] - q[j]))
	}
	return math.Sqrt(lanes[0])
}

func manhattan(x, q []float64, limit float64) float64 {
	sum := 0.0
	for j, v := range x {
		if sum += math.Abs(v - q[j]); sum > limit {
			return math.Inf(1)
		}
	}
	return sum
}

func chebyshev(x, q []float64, _ float64) float64 {
	largest := 0.0
	for j, v := range x {
		largest = max(largest, math.Abs(v-q[j]))
	}
	return largest
}

// signed turns a radius into a distance, and back: a larger inner product is nearer.
func signed(w *workload.Workload, x float64) float64 {
	if w.Metric == workload.InnerProduct {
		return -x
	}
	return x
}

func negatedProduct(x, q []float64, _ float64) float64 {
	sum := 0.0
	for j, v := range x {
		sum -= v * q[j]
	}
	return sum
}

// periodic is Euclidean, for coordinates less than a period apart. It wraps the gap and not the
// coordinates, which a long period would rob of their digits.
func periodic(periods []float64) distanceFunc {
	return func(x, q []float64, _ float64) float64 {
		sum := 0.0
		for j, v := range x {
			gap := math.Abs(v - q[j])
			if periods[j] > 0 {
				gap = min(gap, periods[j]-gap)
			}
			sum += gap * gap
		}
		return math.Sqrt(sum)
	}
}

func cosine(x, q []float64) float64 {
	var xq, xx, qq float64
	for j, v := range x {
		xq, xx, qq = xq+v*q[j], xx+v*v, qq+q[j]*q[j]
	}
	return max(-1, min(1, xq/math.Sqrt(xx*qq)))
}

func haversine(x, q []float64, limit float64) float64 {
	const radians = math.Pi / 180
	lat, lon := (x[0]-q[0])*radians, (x[1]-q[1])*radians
	if math.Abs(lat)*workload.EarthRadius > 2*limit {
		return math.Inf(1)
	}
	north, east := math.Sin(lat/2), math.Sin(lon/2)
	h := north*north + math.Cos(x[0]*radians)*math.Cos(q[0]*radians)*east*east
	return 2 * workload.EarthRadius * math.Asin(math.Sqrt(min(1, h)))
}
