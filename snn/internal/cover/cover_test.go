package cover

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The denser graph has several times the pairs that may be filed.
func TestChoiceIsGreedyWithinAndPastTheBudget(t *testing.T) {
	const ids, workers = rangeSize + 500, 2
	for _, perPoint := range []int{2, 4 * pairsPerPoint} {
		rng, c := rand.New(rand.NewPCG(1, uint64(perPoint))), New(ids, workers)
		higher := make([][]int, ids)
		for i, id := range rng.Perm(ids) {
			var others []int32
			for range perPoint {
				if other := rng.IntN(ids); other != id {
					others, higher[min(id, other)] = append(others, int32(other)), append(higher[min(id, other)], max(id, other))
				}
			}
			c.File(i%workers).Add(int32(id), others)
		}

		want := slices.Repeat([]int{-1}, ids)
		for id := range want {
			if want[id] >= 0 {
				continue
			}
			want[id] = id
			for _, other := range higher[id] {
				if want[other] < 0 {
					want[other] = id
				}
			}
		}

		searches := 0
		err := c.Resolve(func(id int) error {
			searches++
			for _, other := range higher[id] {
				c.Assign(other, id)
			}
			return nil
		}, func(int) error { return nil })
		if err != nil || !slices.Equal(c.Of, want) {
			t.Errorf("%d pairs a point: error %v, or the wrong representatives", perPoint, err)
		}
		if (searches > 0) != (perPoint > pairsPerPoint) {
			t.Errorf("%d pairs a point: %d searches", perPoint, searches)
		}
	}
}
