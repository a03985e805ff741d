package metric

import "math"

// Package math's trigonometry gives different bits where the compiler fuses multiply and add, so
// the defining functions use these. Converting a product to float64 forbids the fusion.

// Taylor coefficients in x², highest first, for |x| <= π/4 and, for atan, |x| <= 1/16.
var (
	sinSeries = [8]float64{
		1.0 / 355687428096000, -1.0 / 1307674368000, 1.0 / 6227020800, -1.0 / 39916800,
		1.0 / 362880, -1.0 / 5040, 1.0 / 120, -1.0 / 6,
	}
	cosSeries = [8]float64{
		1.0 / 20922789888000, -1.0 / 87178291200, 1.0 / 479001600, -1.0 / 3628800,
		1.0 / 40320, -1.0 / 720, 1.0 / 24, -1.0 / 2,
	}
	atanSeries = [8]float64{1.0 / 17, -1.0 / 15, 1.0 / 13, -1.0 / 11, 1.0 / 9, -1.0 / 7, 1.0 / 5, -1.0 / 3}
)

var atanOfEighths = [9]float64{
	0.0, 0.12435499454676144, 0.24497866312686414, 0.35877067027057225, 0.4636476090008061,
	0.5585993153435624, 0.6435011087932844, 0.7188299996216245, 0.7853981633974483,
}

// series returns c[7]·t + c[6]·t² + … + c[0]·t⁸, paired up so that the steps overlap.
func series(c *[8]float64, t float64) float64 {
	t2 := float64(t * t)
	low := c[7] + float64(c[6]*t) + float64(t2*(c[5]+float64(c[4]*t)))
	high := c[3] + float64(c[2]*t) + float64(t2*(c[1]+float64(c[0]*t)))
	return float64(t * (low + float64(float64(t2*t2)*high)))
}

// sinCosDegrees takes |degrees| <= 180. Whole quarter turns come off exactly.
func sinCosDegrees(degrees float64) (sin, cos float64) {
	quarters := int(float64(degrees*(1.0/90))+4.5) - 4
	x := float64((degrees - float64(90*quarters)) * (math.Pi / 180))
	t := float64(x * x)
	s, c := x+float64(x*series(&sinSeries, t)), 1+series(&cosSeries, t)
	turns := [4]float64{s, c, -s, -c}
	return turns[quarters&3], turns[(quarters+1)&3]
}

// atan2 takes y and x that are not negative, and not both zero.
func atan2(y, x float64) float64 {
	if y > x {
		return math.Pi/2 - atan2(x, y)
	}
	ratio := y / x
	eighths := int(float64(8*ratio) + 0.5)
	anchor := float64(float64(eighths) / 8)
	rest := (ratio - anchor) / (1 + float64(ratio*anchor))
	return atanOfEighths[eighths] + (rest + float64(rest*series(&atanSeries, float64(rest*rest))))
}
