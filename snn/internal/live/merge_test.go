package live

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/query"
)

// onLine returns an index whose point with id i is at i: some built at once, and then more added one by one.
func onLine(t *testing.T, built, added int) *Index[float64] {
	rows := make([]float64, built)
	for i := range rows {
		rows[i] = float64(i)
	}
	ix := New(part.Config{Space: &metric.Space{Descriptor: metric.Euclidean, Dim: 1}, Workers: 2}, part.Source[float64]{Rows: rows}, built)
	addNext(t, ix, added)
	return ix
}

func addNext(t *testing.T, ix *Index[float64], count int) {
	for range count {
		if _, err := ix.Add([]float64{float64(ix.Snapshot().NextID)}); err != nil {
			t.Fatal(err)
		}
	}
}

func waitForMerges(ix *Index[float64]) {
	for merging := true; merging; runtime.Gosched() {
		ix.writing.Lock()
		merging = slices.ContainsFunc(ix.runs, func(r run[float64]) bool { return r.merging })
		ix.writing.Unlock()
	}
}

func TestQueriesMergeTheParts(t *testing.T) {
	ix := onLine(t, 0, 1000)
	before := ix.Snapshot()
	for i := range 4 * countEvery {
		s := ix.Borrow(ix.Snapshot())
		s.One([]float64{float64(2 + i%990)}, 2)
		if got := query.Count(s)[0]; got != 5 {
			t.Fatalf("query %d found %d points, want 5", i, got)
		}
		s.Begun = max(s.Begun, i%2*countEvery) // the race detector makes the pool forget scanners
		ix.Return(s)
	}
	waitForMerges(ix)
	if after := ix.Snapshot(); len(before.Parts) < 3 || len(after.Parts) != 1 || after.Len != before.Len {
		t.Errorf("%d points in %d parts became %d in %d", before.Len, len(before.Parts), after.Len, len(after.Parts))
	}
}

func TestAFewAddsDoNotRebuildTheIndex(t *testing.T) {
	ix := onLine(t, 30_000, 200)
	if got := ix.worthMerging(20_000); got != 1 {
		t.Errorf("the merge starts at run %d, want the one after the large one", got)
	}
}

// The merge is held open for as long as the updates take, so one that waited for it would hang.
func TestUpdatesGoOnDuringAMerge(t *testing.T) {
	for _, removed := range []int{0, 10, 500, 960} {
		ix, ids := onLine(t, 0, 960), rand.New(rand.NewPCG(1, 8)).Perm(960)
		finish := ix.beginMerge(0, len(ix.runs))
		for _, id := range ids[:removed] {
			if err := ix.Remove([]int{id}); err != nil {
				t.Fatal(err)
			}
		}
		addNext(t, ix, 3000)
		finish()
		waitForMerges(ix)

		want := slices.Sorted(slices.Values(ids[removed:]))
		for id := 960; id < 3960; id++ {
			want = append(want, id)
		}
		if rows, got := ix.Snapshot().Points(1); !slices.Equal(got, want) || !slices.EqualFunc(rows, got, func(x float64, id int) bool { return x == float64(id) }) {
			t.Fatalf("with %d removed, the index has %d points, want %d", removed, len(got), len(want))
		}
		if slices.ContainsFunc(ix.runs, func(r run[float64]) bool { return r.wasteful() }) {
			t.Errorf("with %d removed, their memory is kept", removed)
		}
		if err := ix.Remove(want); err != nil || len(ix.Snapshot().Parts) != 0 {
			t.Errorf("with %d removed, removing the rest gave %v", removed, err)
		}
	}
}

func TestAMoveOvertakesAMerge(t *testing.T) {
	ix := onLine(t, 0, 960)
	finish := ix.beginMerge(0, len(ix.runs))
	want := slices.Repeat([]float64{7}, 959)
	if err := errors.Join(ix.Remove([]int{3}), ix.Move(want)); err != nil {
		t.Fatal(err)
	}
	finish()
	if got, _ := ix.Snapshot().Points(1); !slices.Equal(got, want) {
		t.Errorf("the merge brought the old places back: %v", got)
	}
}
