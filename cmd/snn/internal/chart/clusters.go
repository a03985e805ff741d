package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	colormap "gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// palette colors the largest clusters: Tableau 10 without its gray, which is for noise.
var palette = []color.NRGBA{
	{31, 119, 180, 255}, {255, 127, 14, 255}, {44, 160, 44, 255},
	{214, 39, 40, 255}, {148, 103, 189, 255}, {140, 86, 75, 255},
	{227, 119, 194, 255}, {188, 189, 34, 255}, {23, 190, 207, 255},
}

var noiseColor = color.NRGBA{175, 175, 175, 255}

// A Plane places points in two dimensions.
type Plane struct {
	X, Y           []float64
	XLabel, YLabel string
	// Map says that X is longitude.
	Map bool
}

// Clusters draws each point in the color of its cluster, and noise (-1) in
// gray. It overwrites the plane's coordinates.
func Clusters(w io.Writer, format Format, title string, plane Plane, labels []int) error {
	p := newPlot(title, rescale(plane.X, plane.XLabel), rescale(plane.Y, plane.YLabel))
	if plane.Map && keepWhole(plane.X, labels) {
		p.X.Tick.Marker = longitudeTicks{}
	}
	p.X.Min, p.X.Max = view(plane.X)
	p.Y.Min, p.Y.Max = view(plane.Y)

	var sizes []int
	noise, hidden := 0, 0
	dots := &scatter{}
	for i, label := range labels {
		if label < 0 {
			noise++
		} else {
			sizes = append(sizes, make([]int, max(0, label+1-len(sizes)))...)
			sizes[label]++
		}
		if x, y := p.X.Norm(plane.X[i]), p.Y.Norm(plane.Y[i]); x >= 0 && x <= 1 && y >= 0 && y <= 1 {
			dots.points = append(dots.points, dot{float32(x), float32(y), int32(label)})
		} else {
			hidden++
		}
	}
	ranking := make([]int, len(sizes))
	for i := range ranking {
		ranking[i] = i
	}
	slices.SortStableFunc(ranking, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })

	legend := plot.NewLegend()
	legend.Top, legend.Left = true, true
	legend.TextStyle.Font = sans(11)
	legend.Padding, legend.ThumbnailWidth = 5, 12
	dots.colors = make([]color.NRGBA, len(sizes))
	for rank, label := range ranking {
		dots.colors[label] = rankColor(rank)
		if rank < len(palette) {
			legend.Add(fmt.Sprintf("cluster %d (%d)", label, sizes[label]), swatch(palette[rank]))
		}
	}
	if rest := len(sizes) - len(palette); rest > 0 {
		legend.Add(fmt.Sprintf("and %d smaller", rest))
	}
	legend.Add(fmt.Sprintf("noise (%d)", noise), swatch(noiseColor))
	if hidden > 0 {
		legend.Add(fmt.Sprintf("%d outside the view", hidden))
	}

	p.Add(dots, tags{dots.points, ranking[:min(len(ranking), len(palette))]})
	return render(w, format, func(page draw.Canvas) {
		const legendWidth = 1.9 * vg.Inch
		p.Draw(draw.Crop(page, 0, -legendWidth-margin, 0, 0))
		legend.Draw(draw.Crop(page, page.Size().X-legendWidth, 0, 0, -3*margin))
	})
}

// rankColor steps past the palette by the golden angle, which keeps hues apart.
func rankColor(rank int) color.NRGBA {
	if rank < len(palette) {
		return palette[rank]
	}
	_, hue := math.Modf(float64(rank) * math.Phi)
	r, g, b, _ := colormap.HSVA{H: hue, S: 0.6, V: 0.55 + 0.15*float64(rank%3), A: 1}.RGBA()
	return color.NRGBA{uint8(r >> 8), uint8(g >> 8), uint8(b >> 8), 255}
}

// view returns the range of an axis: all the values, unless a few far ones
// would squeeze the rest into a corner.
func view(values []float64) (low, high float64) {
	if len(values) == 0 {
		return 0, 1
	}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	last, tail := len(sorted)-1, len(sorted)/100
	low, high = sorted[0], sorted[last]
	if bulk := sorted[last-tail] - sorted[tail]; bulk > 0 && high-low > 5*bulk {
		first, _ := slices.BinarySearch(sorted, sorted[tail]-bulk)
		end, _ := slices.BinarySearch(sorted, sorted[last-tail]+bulk)
		low, high = sorted[first], sorted[max(end-1, last-tail)]
	}
	return padded(low, high)
}

// swatch is a legend's sample of a color.
type swatch color.NRGBA

func (s swatch) Thumbnail(c *draw.Canvas) {
	c.DrawGlyph(draw.GlyphStyle{Color: color.NRGBA(s), Radius: 4.5, Shape: draw.CircleGlyph{}}, c.Center())
}
