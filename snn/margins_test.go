package snn_test

// Each of these tests fails if one margin of docs/design.md is taken away.

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// checkBoundaries counts pairs, and each point's neighbors, at some radii and an ulp short of them.
func (e exam[T]) checkBoundaries(t *testing.T, ix *snn.Index[T], radii ...float64) {
	t.Helper()
	for _, r := range radii {
		for _, r := range []float64{r, e.shrink(r)} {
			e.checkCounts(t, ix, []float64{r}, nil)
			e.checkBatch(t, ix, form{}, r, nil)
		}
	}
}

// The points are images of a tight cluster, so turning them into the brick costs many digits of their distances.
func TestMarginOfACell(t *testing.T) {
	s := everySpace(3)[9]
	m := newModel(s, draw[float64](seeded(1), s, shape{"", func(c cell) float64 {
		return 0.3 + float64(c.row%3)*s.period[c.column] + 1e-12*c.Float64()
	}}, 0, 130))
	ix := m.build(t)
	e := m.exam(t, ix, m.data)
	e.checkBoundaries(t, ix, e.radius(0, 5), e.radius(1, 20), e.radius(2, 40))
}

// At a radius just short of half the cell, float32 cannot tell a neighbor from its next image.
func TestTileMeetsNoPointTwice(t *testing.T) {
	s := space{2, snn.Euclidean, []float64{1, 0, 0.25, 1}}
	const gap = 0x1p-30
	var data []float64
	for i := range 64 {
		y := float64(i)/67 - 0.5
		data = append(data, -0.25, y, 0.25-gap, y)
	}
	m := newModel(s, data)
	ix := m.build(t)
	m.exam(t, ix, m.data).checkBoundaries(t, ix, 0.5-gap)
}

// Most points are at one side of the brick, where normalized coordinates are small. The rest meet them across it,
// so a tile is rounded coarsely either before it is moved or after.
func TestMarginOfAMovedTile(t *testing.T) {
	s := space{2, snn.Euclidean, []float64{1, 0, 0.25, 1}}
	const n, across, width = 1024, 64, 1e-3
	m := newModel(s, draw[float64](seeded(1), s, shape{"", func(c cell) float64 {
		switch {
		case c.column == 1:
			return width * c.Float64()
		case c.row < across:
			return 0.5 + width*c.Float64()
		}
		return 0.5 - width*c.Float64()
	}}, 0, n))
	ix := m.build(t)
	for _, first := range []int{0, across} {
		other := newModel(s, m.data[first*s.dim:][:across*s.dim])
		e := m.exam(t, ix, other.data)
		var distances []float64
		for _, all := range e.rankings {
			for _, n := range all {
				distances = append(distances, n.Distance)
			}
		}
		slices.Sort(distances)
		distances = slices.Clip(distances[:len(distances)/2])
		radii := slices.Compact(slices.Clone(distances))
		got, err := ix.CountPairs(t.Context(), other.build(t), radii[:len(radii)-1])
		noError(t, err)
		for k, count := range got {
			if want, _ := slices.BinarySearch(distances, radii[k+1]); count != int64(want) {
				t.Fatalf("queries from %d, radius %v: %d pairs, want %d", first, radii[k], count, want)
			}
		}
	}
}

// Close points far from the center lose more to their own rounding than to that of their differences.
func TestMarginOfBins(t *testing.T) {
	s := space{dim: 2}
	m := newModel(s, draw[float64](seeded(1), s, shape{"", func(c cell) float64 { return fixed(c.row%4, c.column) + 1e-3*c.Float64() }}, 0, 256))
	ix := m.build(t)
	e := m.exam(t, ix, m.data)
	radii := make([]float64, 60)
	for i := range radii {
		radii[i] = e.radius(i, 1+i)
	}
	e.checkCounts(t, ix, radii[:10], nil)
	e.checkCounts(t, ix, radii, nil)
}

// An image that lies along an axis of the brick is at the very end of the range that is tried.
func TestSlackOfImages(t *testing.T) {
	for _, s := range []space{{1, snn.Euclidean, []float64{0.7}}, {2, snn.Euclidean, []float64{0.7, 0, 0.3, 0.9}}} {
		m := newModel(s, draw[float64](seeded(1), s, shape{"", func(c cell) float64 { return float64(1-c.column) * c.Float64() }}, 0, 6))
		ix, all := m.build(t), m.images(2.5, 6)
		for _, last := range all {
			want := slices.DeleteFunc(slices.Clone(all), func(p snn.ImagePair) bool { return p.Distance > last.Distance })
			got := allImages(t, ix, last.Distance)
			slices.SortFunc(got, func(a, b snn.ImagePair) int { return cmp.Or(a.I-b.I, a.J-b.J, slices.Compare(a.Shift[:], b.Shift[:])) })
			if !slices.Equal(got, want) {
				t.Fatalf("%v, radius %v: got %s, want %s", s, last.Distance, brief(got), brief(want))
			}
		}
	}
}

// Long vectors that nearly cancel round an image's displacement by far more than the coordinates would.
func TestSlackOfImagesInALongCell(t *testing.T) {
	for times := 100_000; times < 100_020; times++ {
		long, x := float64(float64(times)*0.7), seeded(times).Float64()/4
		cell := []float64{0.7, 0, long + 0.1, 0.9}
		ix, err := snn.New([]float64{0, 0, x, -0.9}, 2, snn.WithCell(cell))
		noError(t, err)
		want := snn.ImagePair{J: 1, Shift: [3]int{-times, 1}, Distance: math.Abs(x + (cell[2] - long))}
		if got := allImages(t, ix, want.Distance); !slices.Contains(got, want) {
			t.Fatalf("x = %v: got %v, want %v", x, got, want)
		}
	}
}

// Points that are nearly all in one place are not scaled, so in a tiny cell the allowance for underflow counts.
func TestTinyCellMeetsNoPointTwice(t *testing.T) {
	const length = 0x1p-46
	const r = length * (0.5 - 0x1p-14)
	data := slices.Repeat([]float64{-length / 4, 0}, 64)
	data[2] += r
	ix, err := snn.New(data, 2, snn.WithCell([]float64{length, 0, 0, length}))
	if err != nil {
		t.Fatal(err)
	}
	if counts, err := ix.CountPairs(t.Context(), nil, []float64{r}); err != nil || counts[0] != 64*63/2 {
		t.Errorf("got %v, %v", counts, err)
	}
}
