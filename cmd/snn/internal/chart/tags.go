package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// tags is a plot.Plotter that writes some clusters' numbers on them, since
// colors alone cannot tell many clusters apart.
type tags struct {
	points []dot
	labels []int // most important first
}

func (t tags) Plot(c draw.Canvas, p *plot.Plot) {
	style := p.Title.TextStyle
	style.Font, style.XAlign, style.YAlign = sans(12), draw.XCenter, draw.YBottom
	const lift, room = 4, 16
	var taken []vg.Point
	for _, label := range t.labels {
		center, visible := t.center(int32(label))
		at := vg.Point{X: c.X(float64(center.x)), Y: c.Y(float64(center.y)) + lift}
		crowded := slices.ContainsFunc(taken, func(other vg.Point) bool {
			return math.Hypot(float64(other.X-at.X), float64(other.Y-at.Y)) < room
		})
		if !visible || crowded {
			continue
		}
		taken = append(taken, at)
		style.Color = color.White // a halo
		for _, offset := range []vg.Point{{X: -1}, {X: 1}, {Y: -1}, {Y: 1}} {
			c.FillText(style, at.Add(offset), strconv.Itoa(label))
		}
		style.Color = color.Black
		c.FillText(style, at, strconv.Itoa(label))
	}
}

// center returns the member nearest to the cluster's mean, which may itself lie outside it.
func (t tags) center(label int32) (center dot, visible bool) {
	var x, y, n float64
	for _, p := range t.points {
		if p.label == label {
			x, y, n = x+float64(p.x), y+float64(p.y), n+1
		}
	}
	best := math.Inf(1)
	for _, p := range t.points {
		if p.label != label {
			continue
		}
		if d := math.Hypot(float64(p.x)-x/n, float64(p.y)-y/n); d < best {
			center, best = p, d
		}
	}
	return center, n > 0
}
