package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSelectNth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for trial := range 200 {
		keys := make([]int64, 1+rng.IntN(1<<(1+trial%12)))
		for row := range keys {
			patterns := []int{rng.IntN(99) - 50, row, -row, 0, min(row, len(keys)-row)}
			keys[row] = sortKey(float32(patterns[trial%len(patterns)]), row)
		}
		n, want := rng.IntN(len(keys)), slices.Sorted(slices.Values(keys))
		selectNth(keys, n)
		slices.Sort(keys[:n])
		slices.Sort(keys[n+1:])
		if !slices.Equal(keys, want) {
			t.Fatalf("trial %d: %d keys are not divided at %d", trial, len(keys), n)
		}
	}
}

func TestSortKeysFollowTheirCoordinates(t *testing.T) {
	var keys []int64
	for i, v := range []float32{-2, -1, -math.SmallestNonzeroFloat32, 0, 1e-30, 1, 2} {
		if keys = append(keys, sortKey(v, math.MaxInt32-i)); rowOf(keys[i]) != math.MaxInt32-i {
			t.Errorf("the key of %v lost its row", v)
		}
	}
	if !slices.IsSorted(keys) {
		t.Errorf("keys %x are not in order", keys)
	}
}
