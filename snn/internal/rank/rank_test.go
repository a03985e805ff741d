package rank

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortAgreesWithPackageSlices(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	var sorter Sorter
	for name, distance := range map[string]func() float64{
		"uniform":   rng.Float64,
		"equal":     func() float64 { return 1 },
		"ties":      func() float64 { return float64(rng.IntN(4)) },
		"skewed":    func() float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(200)) },
		"subnormal": func() float64 { return float64(rng.IntN(99)) * math.SmallestNonzeroFloat64 },
		"huge":      func() float64 { return math.MaxFloat64 * (2*rng.Float64() - 1) },
		"infinite":  func() float64 { return 1 / float64(rng.IntN(9)) },
	} {
		for n := 0; n < 400; n += 1 + n/8 {
			got := make([]Neighbor, n)
			for i, id := range rng.Perm(n) {
				got[i] = Neighbor{id, distance()}
			}
			want := slices.SortedFunc(slices.Values(got), func(a, b Neighbor) int {
				return cmp.Or(cmp.Compare(a.Distance, b.Distance), a.ID-b.ID)
			})
			if sorter.Sort(got); !slices.Equal(got, want) {
				t.Fatalf("%s, %d neighbors: got %v", name, n, got)
			}
		}
	}
}
