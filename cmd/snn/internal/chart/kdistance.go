package chart

import (
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
)

// KDistance draws distances in ascending order against the share of points at
// or below each. It overwrites distances, which must not be empty.
func KDistance(w io.Writer, format Format, title, label string, distances []float64) error {
	p := newPlot(title, "share of points (%)", rescale(distances, label))
	slices.Sort(distances)
	n := len(distances)
	first := 0
	// A long tail would press the knee of the curve flat against a linear axis.
	// plot.LogScale would misplace the axis label, so the logarithms are taken here.
	if distances[0] >= 0 && distances[n/2] > 0 && distances[n-1] > 20*distances[n/2] {
		first = slices.IndexFunc(distances, func(d float64) bool { return d > 0 })
		for i := first; i < n; i++ {
			distances[i] = math.Log10(distances[i])
		}
		p.Y.Tick.Marker = decadeTicks{}
		p.Y.Label.Text += ", logarithmic"
	}
	var curve plotter.XYs
	for i := first; i < n; i++ {
		curve = append(curve,
			plotter.XY{X: 100 * float64(i) / float64(n), Y: distances[i]},
			plotter.XY{X: 100 * float64(i+1) / float64(n), Y: distances[i]})
	}
	line, err := plotter.NewLine(curve)
	if err != nil {
		return err
	}
	line.Color, line.Width = palette[0], 2
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 200}, color.Gray{Y: 200}
	p.Add(grid, line)
	p.X.Min, p.X.Max = 0, 101
	p.Y.Min, p.Y.Max = padded(distances[first], distances[n-1])
	return render(w, format, p.Draw)
}
