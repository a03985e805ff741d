package chart

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// blobs returns n points in three clusters, every tenth of them noise.
func blobs(n int) (Plane, []int) {
	random := rand.New(rand.NewPCG(3, 4))
	plane, labels := Plane{XLabel: "a < b & c"}, make([]int, n)
	for i := range labels {
		labels[i] = i % 3
		plane.X = append(plane.X, 10*float64(labels[i])+random.NormFloat64())
		plane.Y = append(plane.Y, random.NormFloat64())
		if i%10 == 9 {
			labels[i] = -1
		}
	}
	return plane, labels
}

// svgText returns the words of a picture, which must be well-formed.
func svgText(t *testing.T, picture []byte) string {
	t.Helper()
	var svg struct {
		Text []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(picture, &svg); err != nil {
		t.Fatal(err)
	}
	return strings.Join(svg.Text, "\n")
}

func TestClustersAppearInTheirColors(t *testing.T) {
	if testing.Short() {
		t.Skip("PNG is slow under emulation")
	}
	for _, n := range []int{300, 10 * maxGlyphs} {
		plane, labels := blobs(n)
		var picture bytes.Buffer
		if err := Clusters(&picture, PNG, "blobs", plane, labels); err != nil {
			t.Fatal(err)
		}
		img, err := png.Decode(&picture)
		if err != nil {
			t.Fatal(err)
		}
		// The blobs lie left to right, so the mean positions of their colors must too.
		var columns [3][]float64
		for y := range img.Bounds().Dy() {
			for x := range img.Bounds().Dx() * 3 / 4 { // short of the legend
				if label := strongHue(img.At(x, y)); label >= 0 {
					columns[label] = append(columns[label], float64(x))
				}
			}
		}
		previous := 0.0
		for label, xs := range columns {
			mean := stat.Mean(xs, nil)
			if len(xs) < 500 || mean < previous+100 {
				t.Errorf("n = %d: cluster %d has %d pixels around x = %.0f", n, label, len(xs), mean)
			}
			previous = mean
		}
	}
}

// strongHue returns 0 for blue, 1 for orange, 2 for green, and otherwise -1.
func strongHue(c color.Color) int {
	r, g, b, _ := c.RGBA()
	const lead = 0x2000
	return slices.Index([]bool{b > max(r, g)+lead, r > max(g, b)+lead, g > max(r, b)+lead}, true)
}

func TestLargeSVGIsSmallAndIgnoresAnOutlier(t *testing.T) {
	plane, labels := blobs(4 * maxGlyphs)
	plane.X[0] = 1e9
	var picture bytes.Buffer
	if err := Clusters(&picture, SVG, "blobs", plane, labels); err != nil {
		t.Fatal(err)
	}
	text := svgText(t, picture.Bytes())
	for _, want := range []string{"a < b & c", "cluster 0 (6000)", "noise (2000)", "1 outside the view"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %q", want, text)
		}
	}
	if picture.Len() > 1<<20 || !bytes.Contains(picture.Bytes(), []byte("data:image/png;")) {
		t.Errorf("%d bytes, or no embedded PNG", picture.Len())
	}
}

func TestDegenerateRanges(t *testing.T) {
	for _, values := range [][]float64{
		{0}, {5, 5, 5}, {0, 0, 0, 1}, {0, 1, 1, 1e6}, {1e9, 1e9 + 1e-3}, {1, 1 + 0x1p-52}, {-3, -2, -1},
		{-math.MaxFloat64, math.MaxFloat64}, {0, 5e-324}, {1e-300, 1, 1e300}, {1, 2, math.Inf(1)},
	} {
		var scatter, curve bytes.Buffer
		plane := Plane{X: slices.Clone(values), Y: slices.Clone(values)}
		if err := Clusters(&scatter, SVG, "", plane, make([]int, len(values))); err != nil {
			t.Errorf("%v: %v", values, err)
		}
		if err := KDistance(&curve, SVG, "", "", slices.Clone(values)); err != nil {
			t.Errorf("%v: %v", values, err)
		}
		for _, picture := range []string{scatter.String(), curve.String()} {
			if strings.Contains(picture, "NaN") || strings.Contains(picture, "Inf") || strings.Contains(picture, "outside") {
				t.Errorf("%v: a point has no position", values)
			}
		}
	}
}

func TestPrincipalFindsTheWidestDirections(t *testing.T) {
	const n, dim = 500, 20
	for _, unit := range []float64{1, 1e200} {
		random := rand.New(rand.NewPCG(5, 6))
		data := make([]float64, n*dim)
		wide, narrow := make([]float64, n), make([]float64, n)
		for i := range n {
			wide[i], narrow[i] = 10*random.NormFloat64(), 3*random.NormFloat64()
			for j := range dim {
				data[i*dim+j] = unit * (100 + wide[i] + narrow[i]*float64(1-j%2*2) + random.NormFloat64())
			}
		}
		plane, err := Principal(n, dim, func(dst []float64, i int) { copy(dst, data[i*dim:]) })
		if err != nil {
			t.Fatal(err)
		}
		rescale(plane.X, "")
		rescale(plane.Y, "")
		first, second := stat.Correlation(plane.X, wide, nil), stat.Correlation(plane.Y, narrow, nil)
		if !(math.Abs(first) > 0.99 && math.Abs(second) > 0.98) {
			t.Errorf("unit %g: correlations %.3f and %.3f", unit, first, second)
		}
	}
}

func TestClustersAcrossTheDateLineStayWhole(t *testing.T) {
	labels := []int{0, 0, 1, -1}
	for _, c := range []struct{ given, want []float64 }{
		{[]float64{179.5, -179.5, 170, -170}, []float64{179.5, 180.5, 170, 190}},
		{[]float64{359, 1, 10, 350}, []float64{-1, 1, 10, -10}},
		{[]float64{-1, 1, 170, -170}, []float64{-1, 1, 170, -170}},
	} {
		got := slices.Clone(c.given)
		if keepWhole(got, labels); !slices.Equal(got, c.want) {
			t.Errorf("%v became %v, want %v", c.given, got, c.want)
		}
	}
}

func TestLongitudesStayRoundPastTheDateLine(t *testing.T) {
	var labels []string
	for _, tick := range (longitudeTicks{}).Ticks(-20, 330) {
		labels = append(labels, tick.Label)
	}
	if got := strings.Join(labels, " "); got != "0 60 120 180 -120 -60" {
		t.Errorf("the labels are %s", got)
	}
}
