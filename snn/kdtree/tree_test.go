package kdtree

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	gonum "gonum.org/v1/gonum/spatial/kdtree"
)

// anyTree is the methods of both packages' trees.
type anyTree interface {
	Insert(Comparable, bool)
	Len() int
	Contains(Comparable) bool
	Nearest(Comparable) (Comparable, float64)
	NearestSet(Keeper, Comparable)
	Do(Operation) bool
	DoBounded(*Bounding, Operation) bool
}

func makePoints(n, dim int, coordinate func() float64) Points {
	points := make(Points, n)
	for i := range points {
		points[i] = make(Point, dim)
		for j := range dim {
			points[i][j] = coordinate()
		}
	}
	return points
}

// A pickyKeeper is a custom keeper that turns most points down.
type pickyKeeper struct{ *NKeeper }

func (k pickyKeeper) Keep(c ComparableDist) {
	if math.Float64bits(c.Comparable.(Point)[0])%7 == 0 {
		k.NKeeper.Keep(c)
	}
}

// keepers returns keepers of every kind, and their heaps. limit is a squared distance.
func keepers(limit float64) (all []Keeper, heaps []*Heap) {
	for _, d := range []float64{limit, math.Nextafter(limit, -1), 0, -1, math.NaN(), math.Inf(1)} {
		k := NewDistKeeper(d)
		all, heaps = append(all, k), append(heaps, &k.Heap)
	}
	for _, n := range []int{1, 2, 10, 1000} {
		plain, limited, picky := NewNKeeper(n), NewNKeeper(n), NewNKeeper(n)
		limited.Heap[0].Dist = limit
		all = append(all, plain, limited, pickyKeeper{picky})
		heaps = append(heaps, &plain.Heap, &limited.Heap, &picky.Heap)
	}
	wrapped := struct{ *DistKeeper }{NewDistKeeper(limit)}
	return append(all, wrapped), append(heaps, &wrapped.Heap)
}

// compare wants the same answers from both trees. Ties are broken at random by
// gonum, so it compares distances, and checks each against its own point.
func compare(t *testing.T, got, want anyTree, q, other Point) {
	t.Helper()
	if got.Len() != want.Len() || got.Contains(q) != want.Contains(q) {
		t.Fatalf("Len %d and Contains %t, want %d and %t", got.Len(), got.Contains(q), want.Len(), want.Contains(q))
	}
	p, d := got.Nearest(q)
	if _, wantD := want.Nearest(q); d != wantD || q.Distance(p) != d {
		t.Fatalf("Nearest(%v) = %v, %v; want distance %v", q, p, d, wantD)
	}
	gotKeepers, gotHeaps := keepers(q.Distance(other))
	wantKeepers, wantHeaps := keepers(q.Distance(other))
	for i := range gotKeepers {
		got.NearestSet(gotKeepers[i], q)
		want.NearestSet(wantKeepers[i], q)
		seen := map[*float64]bool{}
		same := slices.EqualFunc(*gotHeaps[i], *wantHeaps[i], func(a, b ComparableDist) bool {
			p, ok := a.Comparable.(Point)
			if !ok || seen[&p[0]] {
				return false
			}
			seen[&p[0]] = true
			return a.Dist == b.Dist && a.Dist == q.Distance(p)
		})
		if !same {
			t.Fatalf("keeper %d at %v:\ngot  %v\nwant %v", i, q, *gotHeaps[i], *wantHeaps[i])
		}
	}
}

func TestAgreesWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, data := range []struct {
		name       string
		coordinate func() float64
	}{
		{"uniform", rng.Float64},
		{"near ties", func() float64 { return 0.1 * float64(rng.IntN(9)) }},
		{"squares underflow", func() float64 { return 1e-161 * rng.Float64() }},
		{"large", func() float64 { return 1e150 * rng.NormFloat64() }},
	} {
		for _, size := range [][2]int{{1, 2}, {16, 1}, {300, 3}, {100, 40}, {510, 9}} {
			n, dim := size[0], size[1]
			t.Run(fmt.Sprintf("%s/%dx%d", data.name, n, dim), func(t *testing.T) {
				points := makePoints(n, dim, data.coordinate)
				bounding := dim != 3
				got, want := New(points, bounding), gonum.New(slices.Clone(points), bounding)
				queries := 40
				if testing.Short() {
					queries = 5
				}
				for i, q := range makePoints(queries, dim, data.coordinate) {
					compare(t, got, want, q, points[i%n])
					got.Insert(q, !bounding)
					want.Insert(q, !bounding)
					compare(t, got, want, q, points[i%n])
				}
				if got.Root.nodes != nil {
					t.Error("the searches did not run on the index")
				}
			})
		}
	}
}

func TestGrowsFromEmpty(t *testing.T) {
	points := makePoints(150, 2, rand.New(rand.NewPCG(2, 2)).Float64)
	walked := new(Tree)
	walked.Do(nil)
	for i, got := range []*Tree{new(Tree), New(Points{}, true), walked} {
		keeper := NewNKeeper(3)
		got.NearestSet(keeper, points[0])
		if p, d := got.Nearest(points[0]); p != nil || !math.IsInf(d, 1) || !isFresh(keeper.Heap) || !got.Contains(points[0]) {
			t.Fatalf("an empty tree gave %v, %v and %v", p, d, keeper.Heap)
		}
		want := new(gonum.Tree)
		for _, p := range points {
			got.Insert(p, i != 1)
			want.Insert(p, i != 1)
		}
		compare(t, got, want, Point{0.5, 0.5}, points[0])
		compare(t, got, want, Point{2, 0.5}, points[0])
		if got.Root.store == nil || count(got, nil) != len(points) {
			t.Errorf("tree %d has no index, or a walk visits %d points", i, count(got, nil))
		}
	}
}

func count(tree anyTree, b *Bounding) (n int) {
	tree.DoBounded(b, func(Comparable, *Bounding, int) bool { n++; return false })
	return n
}

func TestWalks(t *testing.T) {
	tree := New(Points{{5}, {1}, {4}, {2}}, true)
	for _, want := range [][]float64{{1, 2, 4, 5}, {1, 2, 3, 4, 5}} {
		var got []float64
		stopped := tree.Do(func(c Comparable, b *Bounding, _ int) bool {
			got = append(got, c.(Point)[0])
			return b == nil || !b.Contains(c)
		})
		if stopped || !slices.Equal(got, want) {
			t.Errorf("visited %v, stopped %t; want %v", got, stopped, want)
		}
		tree.Insert(Point{3}, true)
	}
	if got := count(tree, &Bounding{Min: Point{1.5}, Max: Point{4.5}}); got != 4 {
		t.Errorf("%d points in the box, want 4", got)
	}
	if !tree.Do(func(Comparable, *Bounding, int) bool { return true }) {
		t.Error("a stopped walk was not reported")
	}
}

func TestReturnsTheStoredValues(t *testing.T) {
	points := Points{{3}, {1}, {1}, {2}}
	if got, _ := New(points, false).Nearest(Point{0}); &got.(Point)[0] != &points[1][0] {
		t.Errorf("got %v, which is not the first of the nearest points", got)
	}
}

// A scaled is a custom query, whose distances are a hundred times a Point's.
type scaled struct{ Point }

func (s scaled) Distance(c Comparable) float64 { return 100 * s.Point.Distance(c) }

func TestWhatAnIndexCannotHoldGoesToGonum(t *testing.T) {
	far := Point{math.Inf(1), 0}
	inserted := New(Points{{0, 0}, {1, 1}}, true)
	inserted.Insert(far, true)
	for _, tree := range []*Tree{inserted, New(Points{{0, 0}, far, {1, 1}}, true)} {
		tree.Insert(Point{2, 2}, true)
		compare(t, tree, gonum.New(Points{{0, 0}, far, {1, 1}, {2, 2}}, true), Point{9, 1}, Point{1, 1})
	}

	tree := New(Points{{0, 0}, {1, 1}}, false)
	if _, d := tree.Nearest(scaled{Point{1, 2}}); d != 100 {
		t.Errorf("a custom query: got %v, want 100", d)
	}
	keeper := NewNKeeper(2)
	if tree.NearestSet(keeper, far); keeper.Len() != 2 || !math.IsInf(keeper.Heap[0].Dist, 1) {
		t.Errorf("an infinite query: got %v", keeper.Heap)
	}
}

func TestConcurrentSearches(t *testing.T) {
	points := makePoints(500, 3, rand.New(rand.NewPCG(3, 3)).Float64)
	tree := New(points, false)
	var wg sync.WaitGroup
	for _, q := range points[:20] {
		wg.Add(1)
		go func() {
			defer wg.Done()
			if p, d := tree.Nearest(q); d != 0 || !slices.Equal(p.(Point), q) || count(tree, nil) != len(points) {
				t.Errorf("Nearest(%v) = %v, %v, or a walk missed points", q, p, d)
			}
		}()
	}
	wg.Wait()
}

func BenchmarkSearch(b *testing.B) {
	rng := rand.New(rand.NewPCG(4, 4))
	points := makePoints(1_000_000, 3, rng.Float64)
	var queries []Comparable
	for _, q := range makePoints(10_000, 3, rng.Float64) {
		queries = append(queries, q)
	}
	for name, tree := range map[string]anyTree{"snn": New(points, false), "gonum": gonum.New(points, false)} {
		for form, search := range map[string]func(Comparable){
			"nearest": func(q Comparable) { tree.Nearest(q) },
			"ten":     func(q Comparable) { tree.NearestSet(NewNKeeper(10), q) },
			"radius":  func(q Comparable) { tree.NearestSet(NewDistKeeper(0.02*0.02), q) },
		} {
			b.Run(form+"/"+name, func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					search(queries[i%len(queries)])
				}
			})
		}
	}
}
