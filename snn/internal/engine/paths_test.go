package engine

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/metric"
)

// shape makes coordinate j of point i.
type shape func(rng *rand.Rand, i, j int) float64

func flat(rng *rand.Rand, _, _ int) float64 { return rng.Float64() }

func decaying(rng *rand.Rand, _, j int) float64 { return rng.NormFloat64() / float64(1+j) }

// twoClusters are tight beside the gap between them, so that rounding to float32 matters.
func twoClusters(gap float64, within shape) shape {
	return func(rng *rand.Rand, i, j int) float64 { return float64(i%3/2)*gap*float64(1+j%3) + within(rng, i, j) }
}

// line makes every error of rounding and quantizing point along the distance, where it counts in full.
func line(_ *rand.Rand, i, j int) float64 {
	return rand.New(rand.NewPCG(uint64(i), 9)).Float64() * float64(bit(j == 1))
}

// diagonal is a line that the basis has to turn, so that the projection's rounding counts in full.
func diagonal(rng *rand.Rand, i, j int) float64 { return line(rng, i, 1) * float64(1+j%7) }

// corners gives the longest codes that there are.
func corners(rng *rand.Rand, _, _ int) float64 { return float64(rng.IntN(2)) }

type pathCase struct {
	name  string
	space metric.Space
	slab  bool
	n     int
	shape shape
	want  path
	// parts is how many the build should make at least; cells, whether it should divide a frame.
	parts int
	cells bool
}

func space(kind metric.Kind, dim int, period ...float64) metric.Space {
	return metric.Space{Kind: kind, Dim: dim, Period: period}
}

const (
	tier0 = tookTier << iota
	tier1
	_
	radial = tookAll | tookNone | tookEach
)

var pathCases = []pathCase{
	{name: "brute force", space: space(metric.Euclidean, 3), n: 63, shape: flat, want: tookEach},
	{name: "direct", space: space(metric.Euclidean, 2), n: 17000, shape: flat, want: radial | tookBox},
	{name: "direct, far clusters", space: space(metric.Euclidean, 3), n: 3000, shape: twoClusters(1e4, flat), want: tookBox},
	{name: "direct, in parts", space: space(metric.Euclidean, 3), n: 3000, shape: twoClusters(1e12, flat), parts: 2},
	{name: "manhattan", space: space(metric.Manhattan, 16), n: 1500, shape: twoClusters(1e4, flat), want: radial | tookBox},
	{name: "chebyshev", space: space(metric.Chebyshev, 3), n: 1500, shape: twoClusters(1e4, flat), want: radial | tookBox},
	{name: "manhattan, row codes", space: space(metric.Manhattan, 100), n: 500, shape: decaying, want: tookRowCodes},
	{name: "chebyshev, row codes", space: space(metric.Chebyshev, 100), n: 500, shape: decaying, want: tookRowCodes},
	{name: "periodic", space: space(metric.Euclidean, 2, 1000.1, 0), n: 1500, shape: decaying},
	{name: "periodic, wide", space: space(metric.Manhattan, 20, slices.Repeat([]float64{0.7}, 20)...), n: 500, shape: flat},
	{name: "haversine", space: space(metric.Haversine, 2), n: 1500, shape: twoClusters(40, flat), want: tookBox},
	{name: "whole tier", space: space(metric.Euclidean, 20), n: 2500, shape: flat, want: radial | tier0 | tookTile},
	{name: "whole tier, line", space: space(metric.Euclidean, 11), n: 2500, shape: twoClusters(1e3, line), want: tier0, cells: true},
	{name: "whole tier, corners", space: space(metric.Euclidean, wholeTierWidth), n: 130, shape: corners, want: tier1},
	{name: "lead and whole", space: space(metric.Euclidean, 100), n: 1100, shape: flat, want: tier0 | tier1 | tookTile},
	{name: "lead, far clusters", space: space(metric.Euclidean, 70), n: 2500, shape: twoClusters(300, decaying), want: tier0 | tier1, cells: true},
	{name: "lead, diagonal", space: space(metric.Euclidean, 70), n: 2500, shape: twoClusters(1e3, diagonal), want: tier0},
	{name: "lead and row codes", space: space(metric.Euclidean, 100), n: 1500, shape: decaying, want: tier0 | tookRowCodes},
	{name: "wide", space: space(metric.Euclidean, wideTierWidth), n: wideTierPoints, shape: decaying, want: tier0 | tier1 | tookRowCodes},
	{name: "cosine", space: space(metric.Cosine, 30), n: 1100, shape: decaying, want: tier0},
	{name: "angular", space: space(metric.Angular, 3), n: 1100, shape: decaying, want: tookBox},
	{name: "inner product", space: space(metric.InnerProduct, 30), n: 1100, shape: decaying, want: tier0},
	{name: "slab", space: space(metric.Euclidean, 5), slab: true, n: 2500, shape: twoClusters(1e3, flat), want: radial},
	{name: "slab, line", space: space(metric.Euclidean, 2), slab: true, n: 2500, shape: twoClusters(1e3, line)},
	{name: "slab, periodic", space: space(metric.Chebyshev, 2, 0.7, 0), slab: true, n: 1100, shape: flat},
}

// TestEveryPathAtTheBoundary puts the radius on a point, or an ulp short of it, and checks both the
// result against the defining function and that the search took the shortcuts that the case is for.
func TestEveryPathAtTheBoundary(t *testing.T) {
	for _, c := range pathCases {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && c.n*c.space.Dim > 200_000 {
				t.Skip("large")
			}
			testPaths[float64](t, c)
			if c.parts == 0 {
				testPaths[float32](t, c)
			}
		})
	}
}

func testPaths[T asm.Float](t *testing.T, c pathCase) {
	queries := 64
	if testing.Short() {
		queries = 16
	}
	rng, dim := rand.New(rand.NewPCG(uint64(c.n), 3)), c.space.Dim
	rows := make([]T, (c.n+queries)*dim)
	for at := range rows {
		rows[at] = T(c.shape(rng, at/dim, at%dim))
	}
	points, q := rows[:c.n*dim], slices.Collect(slices.Chunk(rows[c.n*dim:], dim))
	if !c.space.Embeds() {
		q[0][0], q[1][0], q[2][0] = 1e16, 1e16, 1e3
	}
	parts := Build(Config{Space: &c.space, Slab: c.slab, Workers: 3}, Source[T]{Rows: points})
	if len(parts) < c.parts {
		t.Errorf("built %d parts, want at least %d", len(parts), c.parts)
	}
	if c.cells && !slices.ContainsFunc(parts[0].index.filter.(*sketch[T]).cells, func(cells []cell) bool { return len(cells) > 1 }) {
		t.Error("no frame has several cells")
	}

	s := NewSearcher[T](&c.space)
	distances, sorted := make([][]float64, queries), make([][]float64, queries)
	for i := range q {
		s.One(q[i], 0)
		for block := range slices.Chunk(points, BlockSize*dim) {
			count := len(block) / dim
			s.Distances(&s.distances, &s.probes[0].Query, block, 1<<count-1)
			distances[i] = append(distances[i], s.distances[:count]...)
		}
		sorted[i] = slices.Sorted(slices.Values(distances[i]))
	}
	check := func(i, query int, r float64) {
		found, extra := make([]bool, c.n), 0
		for _, m := range s.Matches {
			for mask := m.Mask; mask != 0 && int(m.Query) == query; mask &= mask - 1 {
				id := parts[m.Part].IDs[int(m.Block)*BlockSize+bits.TrailingZeros64(mask)]
				extra += int(bit(found[id]))
				found[id] = true
			}
		}
		for id, distance := range distances[i] {
			if found[id] != (distance <= r) || extra > 0 {
				t.Fatalf("%T, query %d, radius %v: point %d at %v: found is %v; %d repeats", q[i], i, r, id, distance, found[id], extra)
			}
		}
	}
	for _, rank := range []int{0, 3, 20, c.n / 5, c.n / 2, c.n - 1} {
		for _, radius := range []func(float64) float64{
			func(r float64) float64 { return r },
			func(r float64) float64 { return max(math.Nextafter(r, math.Inf(-1)), min(2*r, 0)) },
			func(r float64) float64 { return r / 2 },
			func(r float64) float64 { return r * 4 },
		} {
			s.Begin(queries)
			for i := range q {
				s.Set(i, q[i], radius(sorted[i][rank]))
			}
			s.Collect(parts)
			for i := range q {
				check(i, i, radius(sorted[i][rank]))
			}
			for i := range queries / 4 {
				s.One(q[i], radius(sorted[i][rank]))
				s.Collect(parts)
				check(i, 0, radius(sorted[i][rank]))
			}
		}
	}
	if want := c.want | tookExact; s.took&want != want {
		t.Errorf("%T: took paths %b, want all of %b", q[0], s.took, want)
	}
}
