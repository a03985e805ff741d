package shuffle

import (
	"cmp"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestSorterWithinAndPastItsMemory(t *testing.T) {
	scratch, err := os.Create(filepath.Join(t.TempDir(), "scratch"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = scratch.Close() }()
	random := rand.New(rand.NewPCG(1, 1))
	for _, bytes := range []int64{48, 1000, 20_000, 1 << 20} {
		const first, span = 1 << 40, 50
		s := NewSorter[Match](scratch, bytes, span)
		for _, count := range []int{3000, 0, 1, 417} {
			var want, got []Match
			for id := range count {
				want = append(want, Match{first + random.Int64N(1+random.Int64N(span)), int64(math.Float64bits(float64(random.IntN(9) - 4))), int64(id)})
			}
			s.Begin(first)
			for some := range slices.Chunk(want, 100) {
				err = cmp.Or(err, s.Add(Bytes(some)))
			}
			err = cmp.Or(err, s.Each(func(sorted []Match) error {
				got = append(got, sorted...)
				return nil
			}))
			slices.SortStableFunc(want, func(a, b Match) int {
				return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(math.Float64frombits(uint64(a[1])), math.Float64frombits(uint64(b[1]))))
			})
			if err != nil || !slices.Equal(got, want) {
				t.Fatalf("%d records in %d bytes are out of order, or: %v", count, bytes, err)
			}
		}
	}
}
