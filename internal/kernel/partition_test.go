package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOrderingKernels(t *testing.T) {
	eachKernel(t, testOrdering[float32])
	eachKernel(t, testOrdering[float64])
}

func testOrdering[F Float](t *testing.T, rng *rand.Rand) {
	for n := 1; n < 100; n++ {
		values := integers[F](t, rng, n)
		if n%32 == 0 {
			values = normals[F](t, rng, n)
			values[3], values[9] = F(math.Inf(1)), F(math.Inf(1))
		}
		for rank, want := range slices.Sorted(slices.Values(values)) {
			if n%Lanes == 0 && n <= BlockSize && (Nth(values, rank) != want || AtMost(values, want) != atMostGo(values, want)) {
				t.Fatalf("Nth(%v, %d) is not %v", values, rank, want)
			}
		}

		if n >= BlockSize {
			block := (*[BlockSize]F)(normals[F](t, rng, BlockSize))
			if lo, hi := Bounds(block, 0xfffff<<(n%40)); lo != slices.Min(block[n%40:][:20]) || hi != slices.Max(block[n%40:][:20]) {
				t.Fatalf("Bounds of %v: got %v and %v", block, lo, hi)
			}
		}

		var low, middle, high []F
		var left, right []int32
		rows := guarded[int32](t, n)
		for i, v := range values {
			if rows[i] = int32(i); v < 1 {
				low, left = append(low, v), append(left, rows[i])
				continue
			}
			if high, right = append(high, v), append(right, rows[i]); v <= 4 {
				middle = append(middle, v)
			}
		}
		spare := guarded[F](t, n)
		if below, kept := Between(spare, values, 1, 4); below != len(low) || !slices.Equal(spare[:kept], middle) {
			t.Fatalf("Between of %v: %d below, and %v", values, below, spare[:kept])
		}
		if n%32 != 0 && n > Lanes+3 {
			sum, squares := Moments(values, n-Lanes, 2)
			if wantSum, wantSquares := momentsGo(values, n-Lanes, 2); sum != wantSum || squares != wantSquares {
				t.Fatalf("Moments of %v: got %v and %v", values, sum, squares)
			}
		}
		count := Partition(rows, guarded[int32](t, n), values, 1)
		if Partition(values, spare, values, 1) != count || !slices.Equal(rows, append(left, right...)) || !slices.Equal(values, append(low, high...)) {
			t.Fatalf("Partition gave %v and %v", rows, values)
		}
	}
}
