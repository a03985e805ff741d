package split

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/normalize"
)

func sizesOf(c Classes) []int {
	if c.Count <= 1 {
		return nil
	}
	sizes := make([]int, c.Count)
	for _, class := range c.Of {
		sizes[class]++
	}
	return sizes
}

func TestByMagnitude(t *testing.T) {
	for _, c := range []struct {
		name   string
		counts map[int16]int
		want   []int
	}{
		{"no exponents", nil, nil},
		{"all at the center", map[int16]int{0: 500}, nil},
		{"alike", map[int16]int{1020: 300, 1023: 300}, nil},
		{"a few near the center", map[int16]int{0: 900, 3: 20, 1023: 300}, nil},
		{"no data", map[int16]int{1023: 500, 2046: 3}, []int{500, 3}},
		{"a thin shell joins the next", map[int16]int{1000: 200, 1010: 50, 1020: 200, 1030: 10}, []int{200, 250, 10}},
	} {
		var exponents []int16
		for exponent, count := range c.counts {
			exponents = append(exponents, slices.Repeat([]int16{exponent}, count)...)
		}
		if got := sizesOf(ByMagnitude(exponents, 100)); !slices.Equal(got, c.want) {
			t.Errorf("%s: shells of %v, want %v", c.name, got, c.want)
		}
	}
}

func TestByCluster(t *testing.T) {
	const n, dim = 2000, 12
	for _, c := range []struct {
		name     string
		spread   float64
		smallest int
		want     []int
	}{
		{"loose", 0.5, 100, nil},
		{"copies", 0, 100, nil},
		{"tight", 1e-4, 100, []int{0, 500, 500, 1000}},
		{"tight but small", 1e-4, 600, []int{1000, 1000}},
	} {
		rng, rows := rand.New(rand.NewPCG(1, 8)), make([]float64, n*dim)
		cluster := func(i int) int { return min(i%4, 2) }
		for at := range rows {
			rows[at] = float64(cluster(at/dim)) + c.spread*rng.Float64()
		}
		points := normalize.NewPoints(&metric.Space{Descriptor: metric.Euclidean, Dim: dim}, rows, 2, false)
		points.Bound()
		classes := ByCluster(points, c.smallest)
		if got := slices.Sorted(slices.Values(sizesOf(classes))); !slices.Equal(got, c.want) {
			t.Errorf("%s: classes of %v, want %v", c.name, got, c.want)
		}
		for i, class := range classes.Of {
			if class != classes.Of[cluster(i)] {
				t.Fatalf("%s: point %d is parted from its cluster", c.name, i)
			}
		}
	}
}
