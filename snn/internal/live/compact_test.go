package live

import (
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/snn/internal/engine"
	"github.com/gosnn/gosnn/snn/internal/metric"
)

func TestQueriesMergeTheParts(t *testing.T) {
	const n = 1000
	ix := New(engine.Config{Space: &metric.Space{Dim: 1}, Workers: 2}, engine.Source[float64]{}, 0)
	for _, x := range rand.New(rand.NewPCG(1, 8)).Perm(n) {
		id, err := ix.Add([]float64{float64(x)})
		if err == nil && x%10 == 0 {
			err = ix.Remove([]int{id})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	before := ix.Snapshot()
	for i := range 4 * countEvery {
		s := ix.Searcher()
		s.One([]float64{float64(10*(i%99) + 10)}, 2)
		s.Collect(ix.Snapshot().Parts)
		if got := engine.Count(s.Matches); got != 4 {
			t.Fatalf("query %d found %d points, want 4", i, got)
		}
		s.Queries = max(s.Queries, i%2*countEvery) // the race detector makes the pool forget searchers
		ix.Return(s)
	}
	// An update waits for the merge, and must find every id afterwards.
	_, ids := before.Points(1)
	if err := ix.Remove(ids[len(ids)-2:]); err != nil {
		t.Fatal(err)
	}
	if after := ix.Snapshot(); len(before.Parts) < 3 || len(after.Parts) != 1 || after.Len != before.Len-2 || after.NextID != n {
		t.Errorf("%d points in %d parts became %d in %d", before.Len, len(before.Parts), after.Len, len(after.Parts))
	}
}
