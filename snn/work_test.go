package snn_test

// A seeded search for cliffs: data on which the engine does far more than its answers call for. It counts
// nodes, blocks and points, and so does not depend on the machine.

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/dbscan"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/scan"
)

var cliffSeeds = flag.Int("cliffs", 40, "how many shapes to search for cliffs")

// A hardship changes points that are uniform in the unit cube, or along a few directions of it.
type hardship func(rng *rand.Rand, rows [][]float64) (name string)

func oneOf[E any](rng *rand.Rand, choices ...E) E { return choices[rng.IntN(len(choices))] }

func eachCell(rows [][]float64, change func(i, j int, x float64) float64) {
	for i, row := range rows {
		for j, x := range row {
			row[j] = change(i, j, x)
		}
	}
}

var hardships = []hardship{
	func(rng *rand.Rand, rows [][]float64) string {
		groups, gap := oneOf(rng, 2, 3, 10, 40, 300), oneOf(rng, 1e3, 1e5, 1e9)
		eachCell(rows, func(i, j int, x float64) float64 { return x + gap*fixed(i%groups, j) })
		return fmt.Sprintf("%d groups %g apart", groups, gap)
	},
	func(rng *rand.Rand, rows [][]float64) string {
		ratio := oneOf(rng, 30.0, 1e3)
		eachCell(rows, func(i, j int, x float64) float64 {
			return x + ratio*(fixed(i%60, j)+ratio*(fixed(i%12, j)+ratio*fixed(i%3, j)))
		})
		return fmt.Sprintf("clusters within clusters, by %g", ratio)
	},
	func(rng *rand.Rand, rows [][]float64) string {
		value, share := oneOf(rng, -9999, 1e20, 9.97e36, -3.4e38, -math.MaxFloat64), oneOf(rng, 1e-4, 1e-2, 0.1)
		columns := oneOf(rng, 1, len(rows[0]))
		eachCell(rows, func(_, j int, x float64) float64 {
			if j < columns && rng.Float64() < share*min(1, 3/float64(columns)) {
				return value
			}
			return x
		})
		return fmt.Sprintf("%g of %d columns hold %g", share, columns, value)
	},
	func(rng *rand.Rand, rows [][]float64) string {
		values, step, columns := oneOf(rng, 2, 5), oneOf(rng, 1, 1e6), oneOf(rng, 1, 2, 3)
		eachCell(rows, func(_, j int, x float64) float64 {
			if j < columns {
				return step * float64(rng.IntN(values))
			}
			return x
		})
		return fmt.Sprintf("%d columns have %d values %g apart", columns, values, step)
	},
	func(rng *rand.Rand, rows [][]float64) string {
		distinct, share := oneOf(rng, 1, 7, 100), oneOf(rng, 0.1, 0.5, 1)
		for _, row := range rows[distinct:] {
			if rng.Float64() < share {
				copy(row, rows[rng.IntN(distinct)])
			}
		}
		return fmt.Sprintf("%g are copies of %d", share, distinct)
	},
	func(rng *rand.Rand, rows [][]float64) string {
		sigma := oneOf(rng, 1.0, 3)
		for _, row := range rows {
			scale := math.Exp(sigma * rng.NormFloat64())
			eachCell([][]float64{row}, func(_, _ int, x float64) float64 { return (x - 0.5) * scale })
		}
		return fmt.Sprintf("lognormal lengths, σ = %g", sigma)
	},
	func(rng *rand.Rand, rows [][]float64) string {
		size := oneOf(rng, 1e6, 1e12, 1e30)
		rows[len(rows)/2][0] = size
		return fmt.Sprintf("one outlier at %g", size)
	},
}

// A cliffCase is hard data, and how it is asked.
type cliffCase struct {
	space
	name          string
	data, queries []float64
	removed       []int
}

func newCliffCase(seed, n int) cliffCase {
	rng := seeded(seed)
	dim := oneOf(rng, 1, 2, 3, 3, 3, 4, 24, 70)
	c := cliffCase{space: space{dim: dim}, data: make([]float64, n*dim)}
	rows := slices.Collect(slices.Chunk(c.data, dim))
	// In many dimensions, three directions carry the points: otherwise no tree could do well.
	for _, row := range rows {
		along := [3]float64{rng.Float64(), rng.Float64(), rng.Float64()}
		for j := range row {
			if row[j] = rng.Float64(); dim > 4 {
				row[j] = (along[0]*fixed(0, j) + along[1]*fixed(1, j) + along[2]*fixed(2, j)) / 2
			}
		}
	}
	var names []string
	for range 1 + rng.IntN(3)/2 {
		names = append(names, oneOf(rng, hardships...)(rng, rows))
	}
	eachCell(rows, func(_, _ int, x float64) float64 { return min(max(x, -math.MaxFloat64), math.MaxFloat64) })
	if dim <= 4 {
		if c.metric = oneOf(rng, snn.Euclidean, snn.Euclidean, snn.Manhattan, snn.Chebyshev); rng.IntN(5) == 0 {
			c.period = append(make([]float64, dim-1), oneOf(rng, 1e9, 1e15))
			names = append(names, fmt.Sprint("period ", c.period))
		}
	}
	for _, i := range rng.Perm(n)[:300] {
		c.queries = append(c.queries, rows[i]...)
	}
	switch rng.IntN(6) {
	case 0:
		shift := oneOf(rng, 1e2, 1e6, 1e12, 1e60)
		for i := range c.queries {
			c.queries[i] = rng.Float64() + shift*fixed(i, 0)
		}
		if c.period == nil {
			names = append(names, fmt.Sprintf("queries %g away", shift))
			break
		}
		copy(c.queries, c.data)
	case 1:
		byFirst := rng.Perm(n)
		slices.SortFunc(byFirst, func(a, b int) int { return int(math.Copysign(1, rows[a][0]-rows[b][0])) })
		c.removed, names = byFirst[:n/5], append(names, "one end removed")
	}
	c.name = strings.Join(names, "; ")
	return c
}

func TestNoCliffs(t *testing.T) {
	const n, k = 40_000, 5
	for seed := range shortOr(2, *cliffSeeds) {
		c := newCliffCase(seed, n)
		t.Run(fmt.Sprintf("%d/%v/%s", seed, c.space, c.name), func(t *testing.T) {
			ix := newModel(c.space, c.data).build(t)
			noError(t, ix.Remove(c.removed...))
			core, queries := (*live.Index[float64])(ix), len(c.queries)/c.dim
			// Brute force costs n for each query. Tidy data costs about 20 in few dimensions, and 60 in many.
			allowance := 300.0
			if c.dim > 4 {
				allowance = 800
			}
			// From outside the points, a query in many dimensions may need a pass over all their codes.
			outside := c.dim > 4 && (strings.Contains(c.name, "away") || c.removed != nil)
			check := func(call string, cost int64, queries int, answers int) {
				if each := float64(cost) / float64(queries); each > allowance+2*float64(answers)/float64(queries) {
					t.Fatalf("%s costs %.0f a query, for %.0f results", call, each, float64(answers)/float64(queries))
				}
			}
			singly := func(radius func(i int) float64, ask func(s *scan.Scanner[float64])) int64 {
				s := core.Borrow(core.Snapshot())
				*s.Work() = filter.Work{}
				for i := range queries {
					s.One(c.queries[i*c.dim:][:c.dim], radius(i))
					ask(s)
				}
				if outside {
					return int64(s.Work().Measured) / 8
				}
				return s.Work().Cost()
			}
			together := func(call func() error) int64 {
				before := core.Work()
				noError(t, call())
				return core.Work() - before
			}

			var radii []float64
			check("Nearest", singly(func(int) float64 { return math.Inf(1) }, func(s *scan.Scanner[float64]) {
				radii = append(radii, query.Nearest(s, k)[0][k-1].Distance)
			}), queries, k*queries)
			found := 0
			cost := singly(func(i int) float64 { return radii[i] }, func(s *scan.Scanner[float64]) { found += query.Size(query.Within(s)) })
			check("Within", cost, queries, found)
			if outside || strings.Contains(c.name, "away") {
				return
			}
			r := slices.Sorted(slices.Values(radii))[queries/4]
			check("Count", singly(func(int) float64 { return r }, func(s *scan.Scanner[float64]) { query.Count(s) }), queries, 0)

			all := c.data[:len(c.data)/(1+c.dim/8)/c.dim*c.dim]
			check("BatchNearest", together(func() error { return errorOf(ix.BatchNearest(t.Context(), all, k)) }), len(all)/c.dim, 0)
			var counts []int
			check("BatchCount", together(func() (err error) { counts, err = ix.BatchCount(t.Context(), all, r); return err }), len(all)/c.dim, 0)
			check("DBSCAN", together(func() error { return errorOf(dbscan.Cluster(t.Context(), ix, r, k)) }), 3*n, 0)
			if found = 0; slices.Max(counts) < 1000 {
				cost := together(func() error {
					return ix.Pairs(t.Context(), r, func(pairs []snn.Pair) error { found += len(pairs); return nil })
				})
				check("Pairs", cost, n, found)
			}
		})
	}
}
