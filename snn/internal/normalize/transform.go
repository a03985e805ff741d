// Package normalize gives a part's embedded points coordinates that are centered and scaled to
// about 1, so that float32 serves data of any offset and magnitude.
package normalize

import (
	"math"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/metric"
)

const (
	// Roundoff bounds the relative error of a normalized coordinate in float32, and of one operation on it.
	Roundoff = 0x1.01p-24
	// Underflow bounds, in normalized units, all that is lost below the smallest normal float32.
	Underflow = 0x1p-60
	// MaxQueryNorm and MaxRadius keep every float32 square finite, for points of magnitude at most 1.
	MaxQueryNorm = 0x1p20
	MaxRadius    = 0x1p50
)

// SumError bounds the relative error of a float32 sum of width terms.
func SumError(width int) float64 { return float64(width+16) * Roundoff }

// Transform takes an embedded point e to (e/2 − HalfCenter)·Scale. Halving keeps the difference finite.
type Transform struct {
	HalfCenter []float64
	Scale      float64 // a power of two
	Survey     metric.Survey
	// Mirrors is nil, or marks the periodic axes, on which a coordinate's sign is dropped first. That
	// cannot lengthen a distance, and leaves no wrap.
	Mirrors []float64
	// MaxNorm is at least the length of the longest point.
	MaxNorm float64
	// Underflow bounds all that is lost below the smallest normal number of the filter's arithmetic.
	Underflow float64
}

// Length converts a distance between embedded points to normalized units.
func (t *Transform) Length(distance float64) float64 { return distance * (t.Scale / 2) }

// Coordinate converts an embedded point's coordinate on an axis that is not mirrored.
func (t *Transform) Coordinate(axis int, e float64) float64 {
	return (float64(e*0.5) - t.HalfCenter[axis]) * t.Scale
}

// Embedding converts a coordinate on an axis back to that of an embedded point.
func (t *Transform) Embedding(axis int, y float64) float64 {
	return 2 * (y/t.Scale + t.HalfCenter[axis])
}

// Embedded sets dst to the coordinates of an embedded point, times a power of two. It returns their
// sum of squares and largest magnitude, from before they were rounded to U. scratch may be the point.
func Embedded[U kernel.Float](t *Transform, dst []U, point, scratch []float64, factor float64) (squares, largest float64) {
	if t.Mirrors != nil {
		for j, period := range t.Mirrors {
			if scratch[j] = point[j]; period > 0 {
				scratch[j] = math.Abs(point[j])
			}
		}
		point = scratch
	}
	return kernel.Center(dst, point, t.HalfCenter, t.Scale*factor)
}

// PullIn returns the power of two by which to shorten a Euclidean query of the given norm, so that
// float32 still tells the points apart from where it is; or 1.
func (t *Transform) PullIn(norm float64) float64 {
	const farthest = 256 // times MaxNorm; see Pulled
	if limit := farthest * max(t.MaxNorm, 0x1p-20); norm > limit && norm < 0x1p500 {
		return math.Ldexp(1, math.Ilogb(limit/norm))
	}
	return 1
}

// Pulled turns radii around a query q of the given norm into radii around f·q, for f < 1:
//
//	‖x − f·q‖² = f·(‖x − q‖² − ‖q‖²) + f²‖q‖² + (1 − f)·‖x‖²
//
// The last term is only known to be from 0 to MaxNorm², which costs about a 256th of MaxNorm.
func (t *Transform) Pulled(outer, inner, norm, f float64) (pulledOuter, pulledInner float64) {
	normError := float64(len(t.HalfCenter)+16) * 0x1p-52
	pull := func(r, norm, rest, margin float64) float64 {
		change, own := (r-norm)*((r+norm)*f), (norm*f)*(norm*f)
		if squared := change + own + rest + margin*(math.Abs(change)+own); r > 0 && squared >= 0 {
			return math.Sqrt(squared)
		}
		return -1
	}
	// No point is further than twice the norm, and the cap keeps the products finite.
	outer, inner = min(outer, 2*norm), min(inner, 2*norm)
	return pull(outer, norm*(1-normError), t.MaxNorm*t.MaxNorm*(1+0x1p-30), 0x1p-48), pull(inner, norm*(1+normError), 0, -0x1p-48)
}
