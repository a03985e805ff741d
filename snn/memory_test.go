package snn_test

import (
	"errors"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn"
)

func underRaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

func TestQueriesDoNotAllocate(t *testing.T) {
	if underRaceDetector() {
		t.Skip("the race detector makes sync.Pool drop items")
	}
	bothTypes(t, testQueriesDoNotAllocate[float32], testQueriesDoNotAllocate[float64])
}

func testQueriesDoNotAllocate[T snn.Float](t *testing.T) {
	for _, s := range slices.Concat(everySpace(2), everySpace(70)[:shortOr(1, 9)]) {
		for _, method := range bothMethods {
			rng := seeded(1)
			m := newModel(s, draw[T](rng, s, decayingShape, 0, 300))
			ix := m.build(t, snn.WithMethod(method))
			for _, state := range []string{"fresh", "updated"} {
				e := m.exam(t, ix, m.row(5))
				q, r := e.query(0), e.radius(0, 40)
				room := len(m.cut(e.rankings[0], r)) // and no more
				ids, neighbors := make([]int, 0, room), make([]snn.Neighbor, 0, room)
				for name, query := range map[string]func() error{
					"Within":    func() error { return errorOf(ix.Within(ids, q, r)) },
					"Neighbors": func() error { return errorOf(ix.Neighbors(neighbors, q, r)) },
					"Nearest":   func() error { return errorOf(ix.Nearest(neighbors, q, room)) },
					"Search":    func() error { return errorOf(ix.Search(neighbors, q, 5, r, isEven)) },
					"Count":     func() error { return errorOf(ix.Count(q, r)) },
				} {
					if got := testing.AllocsPerRun(10, func() { noError(t, query()) }); got != 0 {
						t.Errorf("%v, %v, %s: %s allocates %v times", s, method, state, name, got)
					}
				}
				m.addBoth(t, ix, draw[T](rng, s, decayingShape, 0, 10))
				m.removeBoth(t, ix, m.ids[0])
			}
		}
	}
}

// liveBytes returns the size of the reachable heap and of the arenas. It takes more than one
// collection to empty the pools, and cleanups run a while after one.
func liveBytes() int {
	for last := int64(-1); ; {
		runtime.GC()
		runtime.GC()
		time.Sleep(5 * time.Millisecond)
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		mapped, _ := pages.Mapped()
		if mapped == last {
			return int(stats.HeapAlloc) + int(mapped)
		}
		last = mapped
	}
}

func skipMemoryTestIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("needs sizes that stand out from the heap's noise")
	}
}

func TestIndexSize(t *testing.T) {
	skipMemoryTestIfShort(t)
	const n = 20_000
	for dim, factor := range map[int]float64{2: 2.5, 12: 2.5, 32: 1.5, 100: 1.5} {
		m := uniformModel(n, dim)
		before := liveBytes()
		ix := m.build(t)
		if got, limit := liveBytes()-before, int(factor*float64(4*n*dim))+16*n; got > limit {
			t.Errorf("%d dimensions: the index holds %d bytes, want at most %d", dim, got, limit)
		}
		m.checkContents(t, ix)
	}
}

func TestRemovedPointsGiveMemoryBack(t *testing.T) {
	skipMemoryTestIfShort(t)
	m := uniformModel(40_000, 16)
	for _, method := range bothMethods {
		before := liveBytes()
		ix := m.build(t, snn.WithMethod(method))
		full := liveBytes() - before
		for ids := range slices.Chunk(m.ids, 100) {
			noError(t, ix.Remove(ids[5:]...))
		}
		if got := liveBytes() - before; got > full/4 || ix.Len() != 2000 {
			t.Errorf("%v: %d of 40000 points hold %d of %d bytes", method, ix.Len(), got, full)
		}
	}
}

func TestSlidingWindowStaysLevel(t *testing.T) {
	skipMemoryTestIfShort(t)
	const window, step = 10_000, 50
	m := uniformModel(window, 8)
	before := liveBytes()
	ix := m.build(t)
	fresh, oldest := liveBytes()-before, make([]int, step)
	for turn := range 10 {
		for data := range slices.Chunk(m.data, step*m.dim) {
			first, err := ix.Add(data)
			for i := range oldest {
				oldest[i] = first - window + i
			}
			noError(t, errors.Join(err, ix.Remove(oldest...)))
		}
		if got := liveBytes() - before; got > 3*fresh || ix.Len() != window {
			t.Fatalf("turn %d: %d points hold %d bytes, and %d when fresh", turn, ix.Len(), got, fresh)
		}
	}
}

func TestStreamsAndCountsHoldNoWholeResult(t *testing.T) {
	skipMemoryTestIfShort(t)
	const n = 10_000
	const limit = 8 * n * n / 8 // an eighth of the ids
	m := uniformModel(n, 2)
	ix := m.build(t, snn.WithWorkers(2))
	before, results, nextLook := liveBytes(), 0, 0
	look := func(more int) error {
		if results += more; results >= nextLook {
			nextLook += n * n / 8
			if got := liveBytes() - before; got > limit {
				t.Errorf("%d bytes are held after %d results", got, results)
			}
		}
		return nil
	}
	noError(t, ix.BatchFunc(t.Context(), m.data, math.Inf(1), func(_ int, ids []int, _ []float64) error { return look(len(ids)) }))
	noError(t, ix.Pairs(t.Context(), math.Inf(1), func(pairs []snn.Pair) error { return look(len(pairs)) }))
	if want := n*n + n*(n-1)/2; results != want {
		t.Errorf("%d results, want %d", results, want)
	}

	var start, end runtime.MemStats
	runtime.ReadMemStats(&start)
	noError(t, errorOf(ix.BatchCount(t.Context(), m.data, 1)))
	wantError(t, "Batch", errorOf(ix.Batch(t.Context(), m.data, 1, snn.WithMaxResults(n))), snn.ErrTooManyResults)
	runtime.ReadMemStats(&end)
	if got := end.TotalAlloc - start.TotalAlloc; got > limit {
		t.Errorf("counting, and a batch with a cap, allocate %d bytes", got)
	}
}

func isEven(id int) bool { return id%2 == 0 }

func TestFilteredListsHoldOnlyWhatIsAllowed(t *testing.T) {
	skipMemoryTestIfShort(t)
	const n, r = 50_000, 0.06 // 500 neighbors a point, 100 MB in all
	m := uniformModel(n, 2)
	ix, before := m.build(t), liveBytes()
	var lists snn.Lists
	if err := ix.Lists(t.Context(), &lists, r, snn.WithFilter(func(a, b int) bool { return (a+b)%128 == 0 })); err != nil {
		t.Fatal(err)
	}
	held, total := liveBytes()-before, 0
	for id := range n {
		total += len(lists.Of(id))
	}
	if total < 3*n || held > 16<<20 {
		t.Errorf("lists of %d neighbors hold %d bytes", total, held)
	}
	m.checkContents(t, ix)
}
