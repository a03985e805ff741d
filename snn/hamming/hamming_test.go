package hamming_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/hamming"
)

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// families returns hashes of which most are up to spread flips from an earlier one. Only their first used bits vary.
func families(rng *rand.Rand, n, words, used, spread int) []uint64 {
	hashes := make([]uint64, n*words)
	for i := range n {
		hash, flips := hashes[i*words:][:words], 4*used
		if i > 0 && rng.IntN(3) > 0 {
			copy(hash, hashes[rng.IntN(i)*words:])
			flips = rng.IntN(spread + 1)
		}
		for range flips {
			bit := rng.IntN(used)
			hash[bit/64] ^= 1 << (bit % 64)
		}
	}
	return hashes
}

// within is the brute force.
func within(hashes, q []uint64, r int, allow func(id int) bool) (all []snn.Neighbor) {
	for id := range len(hashes) / len(q) {
		distance := 0
		for w, word := range q {
			distance += bits.OnesCount64(word ^ hashes[id*len(q)+w])
		}
		if distance <= r && allow(id) {
			all = append(all, snn.Neighbor{ID: id, Distance: float64(distance)})
		}
	}
	slices.SortStableFunc(all, func(a, b snn.Neighbor) int { return cmp.Compare(a.Distance, b.Distance) })
	return all
}

func zip(ids []int, distances []float64) (all []snn.Neighbor) {
	for i, id := range ids {
		all = append(all, snn.Neighbor{ID: id, Distance: distances[i]})
	}
	return all
}

func TestAgreesWithBruteForce(t *testing.T) {
	for seed, c := range []struct{ n, words, used, r int }{
		{0, 1, 64, 3}, {1, 1, 64, 0}, {130, 64, 4096, 20}, {300, 1, 64, 30}, {4200, 2, 128, 5}, {4200, 1, 6, 0},
		{9000, 1, 64, 6}, {6000, 4, 256, 31}, {5000, 3, 144, 12}, {4100, 20, 1280, 70},
	} {
		if testing.Short() && seed > 4 {
			return
		}
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		all := families(rng, c.n+40, c.words, c.used, c.r+2)
		hashes, queries := all[:c.n*c.words], all[c.n*c.words:]
		ix, err := hamming.New(hashes, 64*c.words, hamming.WithWorkers(1+seed%3), hamming.FavorTables)
		noError(t, err)
		allow := func(query, id int) bool { return seed%3 != 1 || (query*7+id*13)%11 < 6 }
		checkQueries(t, ix, hashes, queries, c.r, allow)
		checkPairs(t, ix, hashes, c.r, allow)
	}
}

func checkQueries(t *testing.T, ix *hamming.Index, hashes, queries []uint64, r int, allow func(query, id int) bool) {
	words := ix.Bits() / 64
	same := func(call string, q, k, r int, got []snn.Neighbor) {
		want := within(hashes, queries[q*words:][:words], r, func(id int) bool { return allow(q, id) })
		if want = want[:min(k, len(want))]; !slices.Equal(got, want) {
			t.Fatalf("%s among %d, query %d, k %d, radius %d: got %v, want %v", call, ix.Len(), q, k, r, got, want)
		}
	}
	radii := make([]float64, len(queries)/words)
	for q := range radii {
		k, radius := []int{1, 5, 100, snn.MaxPoints, 0}[q%5], []int{r, math.MaxInt, 2 * r}[q%3]
		got, err := ix.Search(nil, queries[q*words:][:words], k, radius, func(id int) bool { return allow(q, id) })
		noError(t, err)
		same("Search", q, k, radius, got)
		radii[q] = float64(q%(r+2)) + 0.5
	}
	next := 0
	noError(t, ix.BatchFunc(t.Context(), queries, 0, func(q int, ids []int, distances []float64) error {
		same("BatchFunc", next, snn.MaxPoints, int(radii[q]), zip(ids, distances))
		next++
		return nil
	}, snn.WithRadii(radii), snn.WithSorted(), snn.WithDistances(), snn.WithFilter(allow)))
	for _, limit := range []int{r, hamming.MaxBits} {
		g, err := ix.BatchNearest(t.Context(), queries, 3, snn.WithMaxDistance(float64(limit)), snn.WithDistances(), snn.WithFilter(allow))
		if err != nil || next != len(radii) {
			t.Fatal(err, next)
		}
		for q := range radii {
			same("BatchNearest", q, 3, limit, zip(g.IDs[g.Offsets[q]:g.Offsets[q+1]], g.Distances[g.Offsets[q]:]))
		}
	}
}

func checkPairs(t *testing.T, ix *hamming.Index, hashes []uint64, r int, allow func(query, id int) bool) {
	var got, want []snn.Pair
	words, representatives := ix.Bits()/64, slices.Repeat([]int{-1}, ix.Len())
	for i := range representatives {
		if representatives[i] < 0 {
			representatives[i] = i
		}
		for _, n := range within(hashes[(i+1)*words:], hashes[i*words:][:words], r, func(later int) bool { return allow(i, i+1+later) }) {
			j := i + 1 + n.ID
			if want = append(want, snn.Pair{I: i, J: j, Distance: n.Distance}); representatives[i] == i && representatives[j] < 0 {
				representatives[j] = i
			}
		}
	}
	noError(t, ix.Pairs(t.Context(), r, func(pairs []snn.Pair) error {
		got = append(got, pairs...)
		return nil
	}, snn.WithDistances(), snn.WithFilter(allow)))
	slices.SortFunc(got, func(a, b snn.Pair) int { return cmp.Or(a.I-b.I, cmp.Compare(a.Distance, b.Distance), a.J-b.J) })
	if !slices.Equal(got, want) {
		t.Errorf("Pairs among %d: got %d, want %d", ix.Len(), len(got), len(want))
	}
	if kept, err := ix.Dedupe(t.Context(), r, snn.WithFilter(allow)); err != nil || !slices.Equal(kept, representatives) {
		t.Errorf("Dedupe among %d is wrong: %v", ix.Len(), err)
	}
}

// Each neighbor has its r flips spread as evenly over the bytes as can be, so that only the last steps meet it.
func TestEvenlySpreadDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	hashes := make([]uint64, 12_000)
	for i := range hashes {
		hashes[i] = rng.Uint64()
	}
	for i := 1; i < 3000; i++ {
		hashes[i] = hashes[0]
		for flip, b := range append(rng.Perm(8), rng.Perm(8)...)[:i%10] {
			hashes[i] ^= 1 << (8*b + flip/8*4 + rng.IntN(4))
		}
	}
	for from := 1; from < 3000; from += 300 {
		some := slices.Concat(hashes[from:from+300], hashes[3000:])
		ix, err := hamming.New(some, 64, hamming.FavorTables)
		noError(t, err)
		for r := range 10 {
			got, err := ix.Search(nil, hashes[:1], snn.MaxPoints, r, nil)
			if want := within(some, hashes[:1], r, func(int) bool { return true }); err != nil || !slices.Equal(got, want) {
				t.Fatalf("radius %d: got %d, %v; want %d", r, len(got), err, len(want))
			}
		}
	}
}

func TestSearchDoesNotAllocate(t *testing.T) {
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector makes sync.Pool drop items")
	}
	hashes := families(rand.New(rand.NewPCG(1, 1)), 20_000, 1, 64, 3)
	ix, err := hamming.New(hashes, 64)
	noError(t, err)
	dst := make([]snn.Neighbor, 0, ix.Len())
	for _, r := range []int{2, 20} {
		if got := testing.AllocsPerRun(10, func() { _, err = ix.Search(dst, hashes[:1], 100, r, nil) }); got != 0 || err != nil {
			t.Errorf("radius %d: %v allocations, %v", r, got, err)
		}
	}
}

func errorOf[V any](_ V, err error) error { return err }

func TestBadInput(t *testing.T) {
	ix, err := hamming.New(make([]uint64, 200), 128)
	noError(t, err)
	ctx, ignore := t.Context(), func([]snn.Pair) error { return nil }
	ended, cancel := context.WithCancel(ctx)
	cancel()
	for name, c := range map[string]struct{ got, want error }{
		"bits":         {errorOf(hamming.New(nil, 100)), snn.ErrDimension},
		"long":         {errorOf(hamming.New(nil, 4160)), snn.ErrDimension},
		"half a hash":  {errorOf(hamming.New(make([]uint64, 3), 128)), snn.ErrDimension},
		"workers":      {errorOf(hamming.New(nil, 64, hamming.WithWorkers(-1))), snn.ErrOption},
		"nil option":   {errorOf(hamming.New(nil, 64, nil)), snn.ErrOption},
		"nil index":    {errorOf((*hamming.Index)(nil).Dedupe(ctx, 1)), snn.ErrOption},
		"zero index":   {errorOf(new(hamming.Index).Search(nil, nil, 1, 1, nil)), snn.ErrOption},
		"short query":  {errorOf(ix.Search(nil, []uint64{0}, 1, 1, nil)), snn.ErrDimension},
		"radius":       {ix.Pairs(ctx, -1, ignore), snn.ErrRadius},
		"k":            {errorOf(ix.BatchNearest(ctx, nil, -1)), snn.ErrRadius},
		"limit":        {errorOf(ix.BatchNearest(ctx, nil, 1, snn.WithMaxDistance(math.NaN()))), snn.ErrRadius},
		"nil callback": {ix.Pairs(ctx, 1, nil), snn.ErrOption},
		"cap":          {ix.Pairs(ctx, 1, ignore, snn.WithMaxResults(10)), snn.ErrTooManyResults},
		"ended":        {errorOf(ix.Dedupe(ended, 1)), context.Canceled},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func Example() {
	ix, err := hamming.New([]uint64{0xff00, 0x00ff, 0xff03, 0xff00}, 64)
	if err != nil {
		panic(err)
	}
	fmt.Println(ix.Search(nil, []uint64{0xff01}, snn.MaxPoints, 4, nil))
	fmt.Println(ix.Dedupe(context.Background(), 2))
	// Output:
	// [{0 1} {2 1} {3 1}] <nil>
	// [0 1 0 0] <nil>
}
