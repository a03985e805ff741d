package suite

import (
	"math"
	"math/rand/v2"
)

// A shape draws one point of a kind of data.
type shape func(rng *rand.Rand, row []float64)

// cells draws each coordinate on its own.
func cells(draw func(*rand.Rand) float64) shape {
	return func(rng *rand.Rand, row []float64) {
		for j := range row {
			row[j] = draw(rng)
		}
	}
}

// sprinkled puts value in a share of the cells.
func (s shape) sprinkled(share, value float64) shape {
	return func(rng *rand.Rand, row []float64) {
		s(rng, row)
		for j := range row {
			if rng.Float64() < share {
				row[j] = value
			}
		}
	}
}

func lognormal(sigma float64) shape {
	return cells(func(rng *rand.Rand) float64 { return math.Exp(sigma * rng.NormFloat64()) })
}

func pareto(alpha float64) shape {
	return cells(func(rng *rand.Rand) float64 { return math.Pow(1-rng.Float64(), -1/alpha) })
}

var (
	unitCube  = cells((*rand.Rand).Float64)
	normal    = cells((*rand.Rand).NormFloat64)
	centred   = cells(func(rng *rand.Rand) float64 { return 10*rng.Float64() - 5 })
	identical = cells(func(*rand.Rand) float64 { return 0.5 })
	noData    = unitCube.sprinkled(0.01, -3.4e38)
)

func farHalf(rng *rand.Rand, row []float64) {
	shift := 1e9 * float64(rng.IntN(2))
	for j := range row {
		row[j] = rng.Float64() + shift
	}
}

func twoValues(rng *rand.Rand, row []float64) {
	unitCube(rng, row)
	row[0] = 1e6 * float64(rng.IntN(2))
}

// farScan is a room in map coordinates.
func farScan(rng *rand.Rand, row []float64) {
	for j, corner := range [...]float64{5e5, 4.2e6, 300} {
		row[j] = corner + 4*rng.Float64()
	}
}
