package chart

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// maxGlyphs is the most points drawn as circles. More would hide each other
// and make an SVG file huge, so they are binned into pixels.
const maxGlyphs = 5000

// A dot's position runs from 0 to 1 across the view.
type dot struct {
	x, y  float32
	label int32
}

// scatter is a plot.Plotter of clustered points.
type scatter struct {
	points []dot
	colors []color.NRGBA // by label
}

func (s *scatter) Plot(c draw.Canvas, _ *plot.Plot) {
	if len(s.points) > maxGlyphs {
		c.DrawImage(c.Rectangle, s.raster(int(c.Size().X.Dots(dpi)), int(c.Size().Y.Dots(dpi))))
		return
	}
	radius := vg.Length(max(1.5, min(4, 80/math.Sqrt(float64(len(s.points))))))
	for _, noise := range []bool{true, false} { // noise goes underneath
		for _, p := range s.points {
			if (p.label < 0) == noise {
				style := draw.GlyphStyle{Color: s.color(p.label), Radius: radius, Shape: draw.CircleGlyph{}}
				c.DrawGlyph(style, vg.Point{X: c.X(float64(p.x)), Y: c.Y(float64(p.y))})
			}
		}
	}
}

func (s *scatter) color(label int32) color.NRGBA {
	if label < 0 {
		return noiseColor
	}
	return s.colors[label]
}

// A bin elects the cluster with the majority of a pixel's points (Boyer and
// Moore's vote). Noise wins only where there is nothing else.
type bin struct{ count, label, lead int32 }

func (b *bin) add(label int32) {
	switch {
	case b.count == 0 || label >= 0 && (b.label < 0 || b.lead == 0):
		b.label, b.lead = label, 1
	case label == b.label:
		b.lead++
	case label >= 0:
		b.lead--
	}
	b.count++
}

// raster shows each pixel's cluster by its hue and its density by its strength.
func (s *scatter) raster(columns, rows int) image.Image {
	side := 2 // of a point, in pixels
	if len(s.points) < 50000 {
		side = 3
	}
	bins := make([]bin, columns*rows)
	var densest int32
	for _, p := range s.points {
		left, top := int(p.x*float32(columns-side)), int((1-p.y)*float32(rows-side))
		for y := top; y < top+side; y++ {
			for x := left; x < left+side; x++ {
				b := &bins[y*columns+x]
				b.add(p.label)
				densest = max(densest, b.count)
			}
		}
	}
	const faintest = 0.55 // a lone point must still show
	img := image.NewNRGBA(image.Rect(0, 0, columns, rows))
	for i, b := range bins {
		if b.count > 0 {
			shade := s.color(b.label)
			density := math.Log(float64(b.count)) / math.Log(float64(max(densest, 2)))
			shade.A = uint8(255 * (faintest + (1-faintest)*density))
			img.SetNRGBA(i%columns, i/columns, shade)
		}
	}
	return img
}
