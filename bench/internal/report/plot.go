package report

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
)

// Okabe and Ito's colors, which color-blind readers can tell apart.
var palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{230, 159, 0, 255}, color.RGBA{0, 158, 115, 255},
	color.RGBA{213, 94, 0, 255}, color.RGBA{204, 121, 167, 255}, color.RGBA{86, 180, 233, 255},
}

// A figure is a grid of plots, each of the given size.
type figure struct {
	grid          [][]*plot.Plot
	width, height vg.Length
}

// Plot writes a suite's plots, if it has any, into folder as PNG files.
func Plot(folder string, s *result.Suite) error {
	switch s.Name {
	case "core":
		return errors.Join(save(folder, "headline", s, headlineFigure), save(folder, "core", s, timesFigure))
	case "own":
		return save(folder, "own", s, timesFigure)
	case paperSuite:
		return save(folder, "paper", s, paperFigure)
	}
	return nil
}

func save(folder, name string, s *result.Suite, compose func(*result.Suite) (figure, error)) error {
	f, err := compose(s)
	if err != nil || len(f.grid) == 0 {
		return err
	}
	const pad = 10
	tiles := draw.Tiles{
		Rows: len(f.grid), Cols: len(f.grid[0]),
		PadX: 2 * pad, PadY: 2 * pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad,
	}
	image := vgimg.NewWith(vgimg.UseWH(f.width*vg.Length(tiles.Cols), f.height*vg.Length(tiles.Rows)), vgimg.UseDPI(110))
	for i, row := range plot.Align(f.grid, tiles, draw.New(image)) {
		for j, canvas := range row {
			if p := f.grid[i][j]; p != nil {
				p.Draw(canvas)
			}
		}
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(folder, name+".png"))
	if err != nil {
		return err
	}
	_, err = vgimg.PngCanvas{Canvas: image}.WriteTo(file)
	return errors.Join(err, file.Close())
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newPlot(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, sans(13), 6
	p.Legend.TextStyle.Font, p.Legend.Padding, p.Legend.YPosition = sans(10), 3, draw.PosCenter
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(11), sans(10)
	}
	return p
}

// timeAxis makes an axis that already spans its data logarithmic, in whole powers of ten.
func timeAxis(axis *plot.Axis) {
	low, high := int(math.Floor(math.Log10(axis.Min))), int(math.Floor(math.Log10(axis.Max)))+1
	var ticks plot.ConstantTicks
	for power := low; power <= high; power++ {
		ticks = append(ticks, plot.Tick{Value: math.Pow10(power), Label: duration(math.Pow10(power))})
	}
	axis.Min, axis.Max, axis.Scale, axis.Tick.Marker = math.Pow10(low), math.Pow10(high), plot.LogScale{}, ticks
}

func lightGrid() *plotter.Grid {
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	return grid
}

var queryKinds = []struct {
	op   protocol.Op
	name string
}{{protocol.Single, "one query at a time"}, {protocol.Batch, "in a batch"}}

func headlineFigure(s *result.Suite) (figure, error) {
	p := newPlot("Exact radius search: gosnn against the fastest peer")
	p.X.Label.Text = fmt.Sprintf("times faster, on %s; the dashed line is level", threads(s.Setting))
	p.Y.Tick.Length, p.Y.Width = 0, 0
	var ticks plot.ConstantTicks
	for k, kind := range queryKinds {
		var labels plotter.XYLabels
		for i, w := range s.Workloads {
			l, ok := leadOn(w, contender.SNN.Name, kind.op)
			if !ok {
				continue
			}
			const thickness = 0.38
			x, top := l.times(), -float64(i)+thickness*float64(1-k)
			bar, err := plotter.NewPolygon(plotter.XYs{{Y: top}, {X: x, Y: top}, {X: x, Y: top - thickness}, {Y: top - thickness}})
			if err != nil {
				return figure{}, err
			}
			bar.Color, bar.Width = palette[k], 0
			if p.Add(bar); len(labels.XYs) == 0 {
				p.Legend.Add(kind.name, bar)
			}
			labels.XYs = append(labels.XYs, plotter.XY{X: max(x, 1), Y: top - thickness/2})
			labels.Labels = append(labels.Labels, fmt.Sprintf("%s × %s", number(x, 2), l.peer.Contender))
		}
		if len(labels.XYs) == 0 {
			return figure{}, nil
		}
		captions, err := plotter.NewLabels(labels)
		if err != nil {
			return figure{}, err
		}
		for i := range captions.TextStyle {
			captions.TextStyle[i].Font, captions.TextStyle[i].YAlign = sans(10), text.YCenter
		}
		captions.Offset.X = 4
		p.Add(captions)
	}
	for i, w := range s.Workloads {
		ticks = append(ticks, plot.Tick{Value: -float64(i), Label: fmt.Sprintf("%s (d = %d)", w.Name, w.Dim)})
	}
	level, err := plotter.NewLine(plotter.XYs{{X: 1, Y: 0.5}, {X: 1, Y: 0.5 - float64(len(ticks))}})
	if err != nil {
		return figure{}, err
	}
	level.Dashes = []vg.Length{3, 3}
	p.Add(level)
	p.Y.Tick.Marker, p.Y.Tick.Label.Font, p.X.Max = ticks, sans(11), 1.22*p.X.Max
	p.Y.Min -= 0.8 // room for the legend
	return figure{[][]*plot.Plot{{p}}, 8 * vg.Inch, vg.Length(1.4+0.45*float64(len(ticks))) * vg.Inch}, nil
}

func threads(s result.Setting) string {
	if s.Threads == 1 {
		return "one thread"
	}
	return fmt.Sprintf("%d threads", s.Threads)
}

func glyph(k int) draw.GlyphStyle {
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.PyramidGlyph{}, draw.BoxGlyph{}}
	if k >= len(shapes) {
		shapes = plotutil.DefaultGlyphShapes[:len(shapes)] // their outlines
	}
	return draw.GlyphStyle{Color: palette[k%len(palette)], Radius: 3.5, Shape: shapes[k%len(shapes)]}
}

// timesFigure has a panel for each workload, with every peer's time a query.
func timesFigure(s *result.Suite) (figure, error) {
	var panels []*plot.Plot
	for _, w := range s.Workloads {
		names := slices.DeleteFunc(contenders(w), func(name string) bool {
			return isOurs(name) && name != contender.SNN.Name && name != contender.SlabOpenBLAS.Name
		})
		slices.Reverse(names)
		p := newPlot(w.Name + ": time a query")
		p.Legend.Top = true
		p.Add(lightGrid())
		for k, kind := range queryKinds {
			var points plotter.XYs
			for i, name := range names {
				if row, ok := w.Row(name, kind.op); ok {
					points = append(points, plotter.XY{X: row.Median, Y: float64(i)})
				}
			}
			if len(points) == 0 {
				continue
			}
			dots, err := plotter.NewScatter(points)
			if err != nil {
				return figure{}, err
			}
			dots.GlyphStyle = glyph(k)
			p.Add(dots)
			if len(panels) == 0 {
				p.Legend.Add(kind.name, dots)
			}
		}
		if p.X.Min <= p.X.Max {
			p.NominalY(names...)
			if len(panels) == 0 {
				p.Y.Max += 2 // room for the legend
			}
			timeAxis(&p.X)
			panels = append(panels, p)
		}
	}
	if len(panels) > 1 && len(panels)%2 == 1 {
		panels = append(panels, nil)
	}
	return figure{slices.Collect(slices.Chunk(panels, 2)), 5 * vg.Inch, 3.1 * vg.Inch}, nil
}

// paperFigure has a row for each sweep, with build and query times.
func paperFigure(s *result.Suite) (figure, error) {
	f := figure{width: 5 * vg.Inch, height: 3.1 * vg.Inch}
	for _, sw := range sweeps {
		steps := sw.steps(s)
		if len(steps) < 2 {
			continue
		}
		row := []*plot.Plot{newPlot(sw.title + ": build"), newPlot(sw.title + ": a query")}
		for j, op := range []protocol.Op{protocol.Build, protocol.Single} {
			if err := sw.draw(row[j], steps, op, contenders(s.Workloads...)); err != nil {
				return figure{}, err
			}
		}
		f.grid = append(f.grid, row)
	}
	return f, nil
}

func (sw sweep) draw(p *plot.Plot, steps []step, op protocol.Op, names []string) error {
	p.Add(lightGrid())
	for k, name := range names {
		var points plotter.XYs
		for _, st := range steps {
			if mean := st.mean(name, op); mean > 0 {
				points = append(points, plotter.XY{X: float64(st.value), Y: mean})
			}
		}
		if len(points) == 0 {
			continue
		}
		line, dots, err := plotter.NewLinePoints(points)
		if err != nil {
			return err
		}
		line.Color, dots.GlyphStyle = glyph(k).Color, glyph(k)
		p.Add(line, dots)
		p.Legend.Add(name, line, dots)
	}
	if p.Y.Min > p.Y.Max {
		return nil
	}
	timeAxis(&p.Y)
	first, last := steps[0].value, steps[len(steps)-1].value
	var ticks plot.ConstantTicks
	for _, value := range []int{first, (first + last) / 2, last} {
		ticks = append(ticks, plot.Tick{Value: float64(value), Label: fmt.Sprint(value)})
	}
	p.X.Label.Text, p.X.Tick.Marker, p.Legend.Top = sw.axis(), ticks, true
	p.X.Max += 0.6 * (p.X.Max - p.X.Min) // room for the legend
	return nil
}
