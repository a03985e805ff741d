package chart

import (
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

// KDistance draws distances in ascending order against the share of points at
// or below each. It overwrites distances, which must not be empty.
func KDistance(w io.Writer, format Format, title, label string, distances []float64) error {
	p := newPlot(title, "share of points (%)", rescale(distances, label))
	slices.Sort(distances)
	n := len(distances)
	low, high := distances[0], distances[n-1]

	// A long tail would press the knee of the curve flat against a linear axis.
	logarithmic := low >= 0 && distances[n/2] > 0 && high > 20*distances[n/2]
	if logarithmic {
		low = distances[slices.IndexFunc(distances, func(d float64) bool { return d > 0 })]
		low = max(low, 1e-200)
		p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, decadeTicks{}
		p.Y.Label.Text += ", logarithmic"
	}
	var curve plotter.XYs
	for i, d := range distances {
		if d >= low {
			curve = append(curve,
				plotter.XY{X: 100 * float64(i) / float64(n), Y: d},
				plotter.XY{X: 100 * float64(i+1) / float64(n), Y: d})
		}
	}
	line, err := plotter.NewLine(curve)
	if err != nil {
		return err
	}
	line.Color, line.Width = palette[0], 2
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid, line)
	p.X.Min, p.X.Max = 0, 101
	if logarithmic {
		p.Y.Min, p.Y.Max = low/1.2, high*1.2
	} else {
		p.Y.Min, p.Y.Max = padded(low, high)
	}
	return render(w, format, p.Draw)
}
