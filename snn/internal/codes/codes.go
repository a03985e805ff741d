// Package codes holds points, or sketches of them, in a byte for each coordinate, with a measured
// bound on what that loses. A [Tier] is scanned a block at a time, and [Rows] a point at a time.
package codes

import (
	"math"

	"github.com/gosnn/gosnn/snn/internal/normalize"
)

// scaleFor returns the scale that takes largest to limit. The cap keeps the squares of scaled queries finite.
func scaleFor(largest float64, limit int32) float32 {
	return float32(min(float64(limit)/largest, 0x1p38))
}

// codeError bounds, in code units, the distance between a point and its codes: the rounding and
// clamping that Quantize measured, and the two float32 operations before them.
func codeError(rounded, clipped float32, width int) float64 {
	measured := math.Sqrt(float64(rounded)) + math.Sqrt(float64(clipped))
	return measured*(1+normalize.SumError(width)) + 4*normalize.Roundoff*math.MaxInt8*math.Sqrt(float64(width))
}
