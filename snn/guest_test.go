package snn_test

// What the library owes the program that imports it.

import (
	"bytes"
	"errors"
	"math"
	"math/bits"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/dbscan"
)

func TestACallbacksPanicReachesTheCaller(t *testing.T) {
	m := uniformModel(shortOr(9000, 40_000), 2)
	ix, ctx := m.build(t, snn.WithWorkers(4)), t.Context()
	var calls atomic.Int64
	var after int64
	blow := func() {
		if calls.Add(1) > after {
			panic(errPanic)
		}
	}
	progress := func(int, int) { blow() }
	for name, call := range map[string]func() error{
		"Batch":        func() error { return errorOf(ix.Batch(ctx, m.data, 0.01, snn.WithProgress(progress))) },
		"BatchCount":   func() error { return errorOf(ix.BatchCount(ctx, m.data, 0.01, snn.WithProgress(progress))) },
		"BatchNearest": func() error { return errorOf(ix.BatchNearest(ctx, m.data, 2, snn.WithProgress(progress))) },
		"BatchFunc": func() error {
			return ix.BatchFunc(ctx, m.data, 0.01, func(int, []int, []float64) error { blow(); return nil })
		},
		"Pairs":   func() error { return ix.Pairs(ctx, 0.3, func([]snn.Pair) error { blow(); return nil }) },
		"Lists":   func() error { return ix.Lists(ctx, new(snn.Lists), 0.01, snn.WithProgress(progress)) },
		"Cluster": func() error { return errorOf(dbscan.Cluster(ctx, ix, 0.01, 3, dbscan.WithProgress(progress))) },
	} {
		for after = range 6 { // so that some of the panics are on a worker's goroutine
			calls.Store(0)
			func() {
				defer func() {
					if value, _ := recover().(error); !errors.Is(value, errPanic) {
						t.Errorf("%s: recovered %v", name, value)
					}
				}()
				_ = call()
			}()
			stopped := calls.Load()
			if runtime.Gosched(); calls.Load() != stopped {
				t.Errorf("%s: a worker went on after the panic", name)
			}
		}
	}
	m.exam(t, ix, m.row(0)).checkRadius(t, ix, 0, 0.02)
}

var errPanic = errors.New("a callback's panic")

func TestNilAndZeroIndexes(t *testing.T) {
	for _, ix := range []*snn.Index[float32]{nil, {}} {
		data, ids := ix.Points()
		if ix.Len()+ix.Dim()+ix.NextID()+len(ix.Period())+len(data)+len(ids) != 0 || ix.Metric() != snn.Euclidean {
			t.Error("it is not empty")
		}
		q := []float32{1}
		errs := batchCalls(t.Context(), ix, q)
		errs["Add"], errs["Remove"], errs["Move"] = errorOf(ix.Add(q)), ix.Remove(0), ix.Move(nil)
		errs["Pairs"], errs["Lists"] = ix.Pairs(t.Context(), 1, ignorePairs), ix.Lists(t.Context(), new(snn.Lists), 1)
		errs["WriteTo"], errs["Save"] = errorOf(ix.WriteTo(new(bytes.Buffer))), ix.Save(t.TempDir()+"/x")
		errs["Cluster"] = errorOf(dbscan.Cluster(t.Context(), ix, 1, 1))
		wantErrors(t, errs, snn.ErrOption, "zero")
		wantErrors(t, singleCalls(t, ix, nil, 1, 1), snn.ErrOption, "zero")
	}
}

func TestNilMatrices(t *testing.T) {
	for _, m := range []mat.Matrix{
		nil, (*mat.Dense)(nil), (*mat.VecDense)(nil), (*mat.SymDense)(nil), mat.Transpose{}, (*mat.Dense)(nil).T(), (*mat.Transpose)(nil),
	} {
		wantError(t, "FromMatrix", errorOf(snn.FromMatrix(m)), snn.ErrOption, "nil matrix")
	}
}

func TestPointErrorHasThePlace(t *testing.T) {
	ix := uniformModel(3, 2).build(t)
	for _, c := range []struct {
		err         error
		row, column int
	}{
		{errorOf(snn.New([]float64{1, 2, 3, math.NaN()}, 2)), 1, 1},
		{errorOf(snn.New([]float64{1, 2, 1, 2, 0, 0}, 2, snn.WithMetric(snn.Cosine))), 2, -1},
		{errorOf(snn.New([]float64{1, 2, 91, 0}, 2, snn.WithMetric(snn.Haversine))), 1, 0},
		{errorOf(snn.FromRows([][]float64{{1}, {2}, {3, 4}})), 2, -1},
		{errorOf(ix.Batch(t.Context(), make([]float32, 4), 0, snn.WithRadii([]float64{1, -1}))), 1, -1},
		{errorOf(dbscan.Cluster(t.Context(), ix, 1, 1, dbscan.WithWeights([]float64{1, 1, math.NaN()}))), 2, -1},
	} {
		if fault := new(snn.PointError); !errors.As(c.err, &fault) || fault.Row != c.row || fault.Column != c.column {
			t.Errorf("%v: got %+v, want row %d and column %d", c.err, *fault, c.row, c.column)
		}
	}
}

// 2¹⁶ queries that each find 2¹⁶ points have exactly 2³² results, which a 32-bit int takes for none.
func TestTotalsDoNotOverflow(t *testing.T) {
	data := make([]float32, 1<<16)
	ix := newModel(space{dim: 1}, data).build(t)
	wantError(t, "BatchCount", errorOf(ix.BatchCount(t.Context(), data, 1, snn.WithMaxResults(math.MaxInt32))), snn.ErrTooManyResults)
	if bits.UintSize == 32 {
		wantError(t, "Batch", errorOf(ix.Batch(t.Context(), data, 1)), snn.ErrTooManyResults)
		wantError(t, "BatchNearest", errorOf(ix.BatchNearest(t.Context(), data, len(data))), snn.ErrTooManyResults)
	}
}

// An index's arrays are unmapped once it is unreachable, which it is here from the start of each call.
func TestAnIndexLastsAsLongAsACallOnIt(t *testing.T) {
	skipMemoryTestIfShort(t)
	defer debug.SetGCPercent(debug.SetGCPercent(1))
	m := uniformModel(100_000, 2)
	collect := snn.WithProgress(func(done, _ int) {
		if done%16384 < 512 {
			runtime.GC()
		}
	})
	pairs, listed := 0, 0
	noError(t, m.build(t).Pairs(t.Context(), 0.002, func(some []snn.Pair) error { pairs += len(some); return nil }, collect))
	g, err := m.build(t).Batch(t.Context(), m.data, 0.002, snn.WithDistances(), collect)
	noError(t, err)
	var lists snn.Lists
	noError(t, m.build(t).Lists(t.Context(), &lists, 0.002, collect))
	clusters, err := dbscan.Cluster(t.Context(), m.build(t), 0.002, 2, dbscan.WithProgress(func(int, int) { runtime.Gosched() }))
	noError(t, err)
	liveBytes()
	for id, core := range clusters.Core {
		if listed += len(lists.Of(id)); core != (len(lists.Of(id)) > 0) {
			t.Fatalf("point %d has neighbors %v, and core is %v", id, lists.Of(id), core)
		}
	}
	if pairs == 0 || listed != 2*pairs || len(g.IDs) != listed+len(m.ids) {
		t.Errorf("%d pairs, %d listed and %d in a batch", pairs, listed, len(g.IDs))
	}
}
