// Package chart draws the command's pictures.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Format is a kind of picture file.
type Format string

// The formats, by file name extension.
const (
	PNG Format = ".png"
	SVG Format = ".svg"
)

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(filepath.Ext(path)))
	if format != PNG && format != SVG {
		return "", fmt.Errorf("%q must end in .png or .svg", path)
	}
	return format, nil
}

const (
	width  = 10 * vg.Inch
	height = 7 * vg.Inch
	margin = 12
	dpi    = 144
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newPlot(title, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = inXML(title), inXML(xLabel), inXML(yLabel)
	p.Title.TextStyle.Font = sans(14)
	p.Title.Padding = margin
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font = sans(12)
		axis.Label.Padding = margin / 2
		axis.Tick.Label.Font = sans(11)
		axis.Tick.Marker = roundTicks{}
	}
	return p
}

// render paints a white page and encodes it.
func render(w io.Writer, format Format, paint func(draw.Canvas)) error {
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == PNG {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	paint(draw.Crop(page, margin, -margin, margin, -margin))

	var encoded bytes.Buffer
	if _, err := canvas.WriteTo(&encoded); err != nil {
		return err
	}
	picture := encoded.Bytes()
	if format == SVG {
		// vgsvg embeds PNG but calls it JPEG, which strict viewers refuse.
		picture = bytes.Replace(picture, []byte(`href="data:image/jpg;`), []byte(`href="data:image/png;`), 1)
	}
	_, err := w.Write(picture)
	return err
}

// rescale divides values of extreme magnitude, in place, by a power of ten, so
// that axis arithmetic cannot overflow. It returns the label with that unit.
func rescale(values []float64, label string) string {
	largest := 0.0
	for i, v := range values {
		values[i] = max(-math.MaxFloat64, min(v, math.MaxFloat64))
		largest = max(largest, math.Abs(values[i]))
	}
	if largest == 0 || (largest > 1e-100 && largest < 1e100) {
		return label
	}
	exponent := max(-307, int(math.Floor(math.Log10(largest))))
	for i := range values {
		values[i] /= math.Pow10(exponent)
	}
	return fmt.Sprintf("%s (× 1e%d)", label, exponent)
}

// padded widens a range a little, and enough for its ticks to differ.
func padded(low, high float64) (float64, float64) {
	pad := max(0.03*(high-low), 1e-12*max(math.Abs(low), math.Abs(high)))
	if low == high {
		pad = max(1, 0.1*math.Abs(low))
	}
	return low - pad, high + pad
}
