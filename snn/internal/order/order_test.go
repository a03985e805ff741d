package order

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// patterns make value i of n.
var patterns = []func(rng *rand.Rand, i, n int) float64{
	func(rng *rand.Rand, _, _ int) float64 { return rng.NormFloat64() },
	func(rng *rand.Rand, _, _ int) float64 { return float64(rng.IntN(3)) },
	func(_ *rand.Rand, i, _ int) float64 { return float64(i) },
	func(_ *rand.Rand, i, _ int) float64 { return float64(-i) },
	func(_ *rand.Rand, i, n int) float64 { return float64(min(i, n-i)) },
	func(*rand.Rand, int, int) float64 { return 0 },
	func(*rand.Rand, int, int) float64 { return math.Inf(1) },
	func(rng *rand.Rand, _, _ int) float64 { return math.Inf(rng.IntN(2) - 1) },
	func(rng *rand.Rand, _, _ int) float64 {
		return math.Copysign([]float64{0, 1e-45, 1, math.MaxFloat32, math.Inf(1)}[rng.IntN(5)], rng.NormFloat64())
	},
}

func columnOf[F kernel.Float](rng *rand.Rand, n int) []F {
	column, pattern := make([]F, n), patterns[rng.IntN(len(patterns))]
	for i := range column {
		column[i] = F(pattern(rng, i, n))
	}
	return column
}

func TestNth(t *testing.T) {
	t.Run("float32", testNth[float32])
	t.Run("float64", testNth[float64])
}

func testNth[F kernel.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for trial := range 400 {
		column := columnOf[F](rng, 1+rng.IntN(1<<(1+trial%13)))
		before, sorted := slices.Clone(column), slices.Sorted(slices.Values(column))
		for _, n := range []int{0, rng.IntN(len(column)), len(column) - 1} {
			if got := nth(column, n, make([]F, len(column))); got != sorted[n] || !slices.Equal(column, before) {
				t.Fatalf("trial %d: value %d of %d is %v, want %v and the column unchanged", trial, n, len(column), got, sorted[n])
			}
		}
	}
}

func TestSort(t *testing.T) {
	t.Run("float32", testSort[float32])
	t.Run("float64", testSort[float64])
}

func testSort[F kernel.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 4))
	for trial := range 120 {
		n := 1 + rng.IntN(1<<(7+trial%7))
		table, source := Table[F]{Rows: make([]int32, n)}, make([][]F, 1+trial%3)
		for j := range source {
			source[j] = columnOf[F](rng, n)
			table.Columns = append(table.Columns, slices.Clone(source[j]))
		}
		for i := range table.Rows {
			table.Rows[i] = int32(i)
		}
		cuts := Sort(table, make([]F, n), 1+trial%2*2)

		seen, last := make([]bool, n), map[[3]F]int32{}
		for at, row := range table.Rows {
			var point [3]F
			for j := range source {
				if point[j] = table.Columns[j][at]; point[j] != source[j][row] {
					t.Fatalf("trial %d: position %d does not hold its row", trial, at)
				}
			}
			if seen[row] || last[point] > row {
				t.Fatalf("trial %d: row %d is repeated, or comes after a later copy", trial, row)
			}
			seen[row], last[point] = true, row
		}
		checkCuts(t, table, cuts, 0, tree.CeilDiv(len(table.Rows), tree.BlockSize))
	}
}

func TestWorkersDoNotChangeTheOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 4))
	for range 4 {
		n := 4*stretch + rng.IntN(5*stretch)
		source := [][]float32{columnOf[float32](rng, n), columnOf[float32](rng, n)}
		sorted := func(workers int) (Table[float32], Cuts[float32]) {
			table := Table[float32]{Columns: [][]float32{slices.Clone(source[0]), slices.Clone(source[1])}, Rows: make([]int32, n)}
			for i := range table.Rows {
				table.Rows[i] = int32(i)
			}
			return table, Sort(table, make([]float32, n), workers)
		}
		alone, aloneCuts := sorted(1)
		shared, sharedCuts := sorted(6)
		if !slices.Equal(alone.Rows, shared.Rows) || !slices.EqualFunc(alone.Columns, shared.Columns, slices.Equal) || !slices.Equal(aloneCuts, sharedCuts) {
			t.Fatalf("six workers order %d points otherwise than one", n)
		}
	}
}

func checkCuts[F kernel.Float](t *testing.T, table Table[F], cuts Cuts[F], from, to int) {
	if to-from < 2 {
		return
	}
	middle := Middle(from, to)
	column := table.Columns[cuts[middle].Axis]
	left, right := column[from*tree.BlockSize:middle*tree.BlockSize], column[middle*tree.BlockSize:min(to*tree.BlockSize, len(column))]
	if slices.Max(left) > slices.Min(right) {
		t.Fatalf("blocks %d to %d overlap across their cut, %+v", from, to, cuts[middle])
	}
	checkCuts(t, table, cuts, from, middle)
	checkCuts(t, table, cuts, middle, to)
}

func TestHomesOfDistinctPointsAreTheirBlocks(t *testing.T) {
	const n = 21*tree.BlockSize + 5
	rng, table := rand.New(rand.NewPCG(3, 4)), Table[float32]{Columns: make([][]float32, 2), Rows: make([]int32, n)}
	for j := range table.Columns {
		for _, v := range rng.Perm(n) {
			table.Columns[j] = append(table.Columns[j], float32(v))
		}
	}
	cuts, homes := Sort(table, make([]float32, n), 1), make([]int32, n)
	var points []float32
	for i := range n {
		points = append(points, table.Columns[0][i], table.Columns[1][i])
	}
	Homes(homes, cuts, points, 2, tree.CeilDiv(n, tree.BlockSize))
	for i, home := range homes {
		if int(home) != i/tree.BlockSize {
			t.Fatalf("position %d has home %d", i, home)
		}
	}
}
