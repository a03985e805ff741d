package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// roundTicks labels multiples of 1, 2 or 5 times a power of ten. plot's default
// gives about three labels, too few to read a radius from.
type roundTicks struct{}

const mostTicks = 10

func (roundTicks) Ticks(low, high float64) []plot.Tick {
	return ticksEvery(roundStep(low, high), low, high)
}

func roundStep(low, high float64) float64 {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/mostTicks)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(step*factor) <= mostTicks {
			step *= factor
			break
		}
	}
	return step
}

func ticksEvery(step, low, high float64) []plot.Tick {
	var ticks []plot.Tick
	for i, first := 0.0, math.Ceil(low/step); i <= mostTicks && (first+i)*step <= high; i++ {
		v := (first + i) * step
		ticks = append(ticks, plot.Tick{Value: v, Label: tickLabel(v)})
	}
	return ticks
}

// decadeTicks labels an axis of base-10 logarithms at each power, and at 2 and 5 too where there is room.
type decadeTicks struct{}

func (decadeTicks) Ticks(low, high float64) []plot.Tick {
	first, last := int(math.Floor(low)), int(math.Ceil(high))
	factors := []float64{1, 2, 5}
	if last-first > 7 {
		factors = factors[:1]
	}
	var ticks []plot.Tick
	for exponent := first; exponent <= last; exponent += 1 + (last-first)/20 {
		for _, factor := range factors {
			v := factor * math.Pow10(exponent)
			if position := math.Log10(v); low <= position && position <= high {
				ticks = append(ticks, plot.Tick{Value: position, Label: tickLabel(v)})
			}
		}
	}
	return ticks
}

// tickLabel prints 14 digits, which hides the rounding in v.
func tickLabel(v float64) string { return strconv.FormatFloat(v, 'g', 14, 64) }
