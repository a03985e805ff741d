package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// arc marks the whole degrees of longitude that have a point, and keeps the range of their values.
type arc struct {
	taken     [360]bool
	low, high float64
}

func newArc() *arc { return &arc{low: math.Inf(1), high: math.Inf(-1)} }

func (a *arc) add(longitude float64) {
	a.taken[int(eastOf(longitude, 0))%360] = true
	a.low, a.high = min(a.low, longitude), max(a.high, longitude)
}

// widestGap returns the middle and the width of the longest run of empty degrees.
func (a *arc) widestGap() (middle, width float64) {
	run := 0.0
	for degree := range 2 * 360 {
		if run++; a.taken[degree%360] {
			run = 0
		} else if run > width {
			middle, width = float64(degree)+1-run/2, run
		}
	}
	return eastOf(middle, -180), width
}

// eastOf returns the value of a longitude that is from west to west+360.
func eastOf(longitude, west float64) float64 {
	return west + math.Mod(math.Mod(longitude-west, 360)+360, 360)
}

// keepWhole moves the map's edge, and clusters that still cross it, if the given longitudes would split any.
func keepWhole(longitudes []float64, labels []int) (moved bool) {
	all, spans := newArc(), map[int][2]float64{}
	for i, longitude := range longitudes {
		all.add(longitude)
		if span, known := spans[labels[i]]; known {
			spans[labels[i]] = [2]float64{min(span[0], longitude), max(span[1], longitude)}
		} else {
			spans[labels[i]] = [2]float64{longitude, longitude}
		}
	}
	wide := map[int]*arc{}
	for i, label := range labels {
		if span := spans[label]; label >= 0 && span[1]-span[0] > 180 {
			if wide[label] == nil {
				wide[label] = newArc()
			}
			wide[label].add(longitudes[i])
		}
	}
	for _, cluster := range wide {
		_, gap := cluster.widestGap()
		moved = moved || cluster.high-cluster.low > 360-gap+1
	}
	if !moved {
		return false
	}
	edge, gap := all.widestGap()
	if gap == 0 {
		edge = -180
	}
	// A cluster starts after a gap of its own, or where its values did.
	starts := map[int]float64{}
	for label, span := range spans {
		if starts[label] = span[0]; wide[label] != nil {
			middle, gap := wide[label].widestGap()
			starts[label] = middle + gap/2
		}
	}
	for i, label := range labels {
		if start := starts[label]; label >= 0 {
			longitudes[i] = eastOf(start, edge) + eastOf(longitudes[i], start) - start
		} else {
			longitudes[i] = eastOf(longitudes[i], edge)
		}
	}
	return true
}

// longitudeTicks labels a longitude past the date line as its equal before it.
type longitudeTicks struct{}

func (longitudeTicks) Ticks(low, high float64) []plot.Tick {
	step := roundStep(low, high)
	if step > 20 && (low < -180 || high > 180) {
		step = 60 * math.Ceil(step/60) // labels stay round only if it divides 360
	}
	ticks := ticksEvery(step, low, high)
	for i, tick := range ticks {
		if tick.Label != "" && math.Abs(tick.Value) > 180 {
			ticks[i].Label = strconv.FormatFloat(eastOf(tick.Value, -180), 'g', 10, 64)
		}
	}
	return ticks
}
