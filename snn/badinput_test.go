package snn_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

func wantError(t testing.TB, what string, err, want error, says ...string) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("%s: got %v, want %v", what, err, want)
		return
	}
	for _, s := range says {
		if !strings.Contains(err.Error(), s) {
			t.Errorf("%s: %q does not say %q", what, err, s)
		}
	}
}

func errorOf[V any](_ V, err error) error { return err }

func ignoreResult(int, []int, []float64) error { return nil }
func ignorePairs([]snn.Pair) error             { return nil }

// radiusCalls makes every call that takes queries and a radius, and returns their errors by name.
func radiusCalls[T snn.Float](ctx context.Context, ix *snn.Index[T], queries []T, r float64, opts ...snn.BatchOption) map[string]error {
	return map[string]error{
		"Batch":      errorOf(ix.Batch(ctx, queries, r, opts...)),
		"BatchFunc":  ix.BatchFunc(ctx, queries, r, ignoreResult, opts...),
		"BatchCount": errorOf(ix.BatchCount(ctx, queries, r, opts...)),
	}
}

// batchCalls is radiusCalls with BatchNearest.
func batchCalls[T snn.Float](ctx context.Context, ix *snn.Index[T], queries []T, opts ...snn.BatchOption) map[string]error {
	errs := radiusCalls(ctx, ix, queries, 1, opts...)
	errs["BatchNearest"] = errorOf(ix.BatchNearest(ctx, queries, 2, opts...))
	return errs
}

// singleCalls makes every single query, all of which must fail and leave dst as it is.
func singleCalls[T snn.Float](t *testing.T, ix *snn.Index[T], q []T, r float64, k int) map[string]error {
	t.Helper()
	dst := []snn.Neighbor{{ID: 77}}
	ids, withinErr := ix.Within([]int{77}, q, r)
	neighbors, neighborsErr := ix.Neighbors(dst, q, r)
	nearest, nearestErr := ix.Nearest(dst, q, k)
	if !slices.Equal(ids, []int{77}) || !slices.Equal(neighbors, dst) || !slices.Equal(nearest, dst) {
		t.Errorf("dst became %v, %v and %v", ids, neighbors, nearest)
	}
	return map[string]error{"Within": withinErr, "Neighbors": neighborsErr, "Nearest": nearestErr, "Count": errorOf(ix.Count(q, r))}
}

func wantErrors(t *testing.T, errs map[string]error, want error, says ...string) {
	t.Helper()
	for name, err := range errs {
		wantError(t, name, err, want, says...)
	}
}

func TestBadPoints(t *testing.T) { bothTypes(t, testBadPoints[float32], testBadPoints[float64]) }

func testBadPoints[T snn.Float](t *testing.T) {
	type badPoint struct {
		space
		point []T
		want  error
		says  string
	}
	nan, inf := T(math.NaN()), T(math.Inf(1))
	cases := []badPoint{
		{space{3, snn.Cosine, nil}, []T{0, 0, 0}, snn.ErrDomain, "zero"},
		{space{3, snn.Angular, nil}, []T{0, 0, 0}, snn.ErrDomain, "zero"},
		{space{2, snn.Haversine, nil}, []T{90.001, 10}, snn.ErrDomain, "swap"},
		{space{2, snn.Haversine, nil}, []T{-120, 10}, snn.ErrDomain, "swap"},
		{space{dim: 40}, append(make([]T, 39), nan), snn.ErrNotFinite, "column 39"},
	}
	for _, s := range everySpace(2) {
		cases = append(cases,
			badPoint{s, []T{1, nan}, snn.ErrNotFinite, "column 1"},
			badPoint{s, []T{inf, 1}, snn.ErrNotFinite, "column 0"},
			badPoint{s, []T{1, -inf}, snn.ErrNotFinite, "column 1"})
	}
	for _, c := range cases {
		t.Run(c.String(), func(t *testing.T) {
			for _, method := range bothMethods {
				m := newModel(c.space, draw[T](seeded(1), c.space, uniformShape, 0, 10))
				ix, data := m.build(t, snn.WithMethod(method)), slices.Clone(m.data)
				copy(data[7*c.dim:], c.point)
				errs := batchCalls(t.Context(), ix, data)
				errs["New"] = errorOf(snn.New(data, c.dim, c.options(snn.WithMethod(method))...))
				errs["Add"] = errorOf(ix.Add(data))
				wantErrors(t, errs, c.want, "row 7", c.says)
				wantErrors(t, singleCalls(t, ix, c.point, 1, 1), c.want, c.says)
				m.checkContents(t, ix)
			}
		})
	}
}

func TestFirstBadRowIsNamed(t *testing.T) {
	data := make([]float32, 3*100_000)
	for _, row := range []int{49_999, 50_001, 99_999} {
		data[3*row+2] = float32(math.NaN())
	}
	wantError(t, "New", errorOf(snn.New(data, 3, snn.WithWorkers(4))), snn.ErrNotFinite, "row 49999, column 2")
}

func TestBadLengths(t *testing.T) {
	for _, n := range []int{0, 5} {
		ix := newModel(space{dim: 3}, make([]float64, 3*n)).build(t)
		for _, length := range []int{0, 2, 4, 6} {
			wantErrors(t, singleCalls(t, ix, make([]float64, length), 1, 1), snn.ErrDimension)
		}
		wantErrors(t, batchCalls(t.Context(), ix, make([]float64, 7)), snn.ErrDimension)
		wantError(t, "Add", errorOf(ix.Add(make([]float64, 7))), snn.ErrDimension)
	}
	for _, dim := range []int{0, -1, 4, math.MinInt} {
		wantError(t, "New", errorOf(snn.New(make([]float64, 6), dim)), snn.ErrDimension)
	}
	for _, dim := range []int{snn.MaxDim + 1, math.MaxInt} {
		wantError(t, "New", errorOf(snn.New[float32](nil, dim)), snn.ErrTooLarge, "65536")
	}
	wantError(t, "ragged rows", errorOf(snn.FromRows([][]float32{{1, 2}, {3}, {4, 5, 6}})), snn.ErrDimension, "row 1")
	wantError(t, "no rows", errorOf(snn.FromRows[float32](nil)), snn.ErrDimension)
	wantError(t, "empty rows", errorOf(snn.FromRows([][]float32{{}, {}})), snn.ErrDimension)
}

func TestBadRadii(t *testing.T) {
	q := []float64{1, 2}
	for _, s := range everySpace(2) {
		ix := newModel(s, q).build(t)
		for _, r := range []float64{math.NaN(), -math.SmallestNonzeroFloat64, math.Inf(-1)} {
			errs, want := radiusCalls(t.Context(), ix, q, r), snn.ErrRadius
			errs["Pairs"] = ix.Pairs(t.Context(), r, ignorePairs)
			if s.metric == snn.InnerProduct && r < 0 {
				wantErrors(t, errs, nil)
				continue
			}
			wantErrors(t, errs, want)
			wantErrors(t, singleCalls(t, ix, q, r, -1), want)
			wantErrors(t, radiusCalls(t.Context(), ix, slices.Repeat(q, 4), 1, snn.WithRadii([]float64{1, 1, 1, r})), want, "3")
		}
		wantError(t, "BatchNearest", errorOf(ix.BatchNearest(t.Context(), q, -1)), snn.ErrRadius)
	}
}

func TestBadOptions(t *testing.T) {
	period := func(box ...float64) snn.Option { return snn.WithPeriod(box) }
	for name, opts := range map[string][]snn.Option{
		"nil":                    {nil},
		"unknown metric":         {snn.WithMetric(7)},
		"negative metric":        {snn.WithMetric(-1)},
		"unknown method":         {snn.WithMethod(2)},
		"negative workers":       {snn.WithWorkers(-1)},
		"negative period":        {period(1, -1)},
		"NaN period":             {period(math.NaN(), 1)},
		"infinite period":        {period(1, math.Inf(1))},
		"periodic cosine":        {period(1, 1), snn.WithMetric(snn.Cosine)},
		"periodic angular":       {snn.WithMetric(snn.Angular), period(1, 1)},
		"periodic inner product": {period(1, 1), snn.WithMetric(snn.InnerProduct)},
		"periodic haversine":     {period(0, 360), snn.WithMetric(snn.Haversine)},
	} {
		wantError(t, name, errorOf(snn.New([]float64{1, 2}, 2, opts...)), snn.ErrOption)
	}
	// These are options that do not fit the dimension, so either error is right.
	for name, opt := range map[string]snn.Option{"short period": period(1, 1), "haversine": snn.WithMetric(snn.Haversine)} {
		if _, err := snn.New([]float64{1, 2, 3}, 3, opt); !errors.Is(err, snn.ErrOption) && !errors.Is(err, snn.ErrDimension) {
			t.Errorf("%s in 3 dimensions: got %v", name, err)
		}
	}
}

func TestBadBatchOptions(t *testing.T) {
	ctx, q := t.Context(), []float64{1, 2}
	ix := newModel(space{dim: 2}, q).build(t)
	var noContext context.Context
	wantErrors(t, batchCalls(noContext, ix, q), snn.ErrOption)
	wantErrors(t, batchCalls(ctx, ix, q, nil), snn.ErrOption)
	wantErrors(t, batchCalls(ctx, ix, q, snn.WithMaxResults(-1)), snn.ErrOption)
	wantErrors(t, map[string]error{
		"BatchFunc without a callback": ix.BatchFunc(ctx, q, 1, nil),
		"Pairs without a callback":     ix.Pairs(ctx, 1, nil),
		"Pairs without a context":      ix.Pairs(noContext, 1, ignorePairs),
		"sorted Pairs":                 ix.Pairs(ctx, 1, ignorePairs, snn.WithSorted()),
		"Pairs with radii":             ix.Pairs(ctx, 1, ignorePairs, snn.WithRadii([]float64{1})),
		"BatchNearest with radii":      errorOf(ix.BatchNearest(ctx, q, 1, snn.WithRadii([]float64{1}))),
	}, snn.ErrOption)
	for _, radii := range [][]float64{nil, {1, 1}} {
		for name, err := range radiusCalls(ctx, ix, q, 1, snn.WithRadii(radii)) {
			if !errors.Is(err, snn.ErrOption) && !errors.Is(err, snn.ErrDimension) {
				t.Errorf("%s with %d radii for one query: got %v", name, len(radii), err)
			}
		}
	}
}

func TestWorkersReportTheFirstFault(t *testing.T) {
	data := make([]float32, 3*500_000)
	data[3*200_000+1], data[3*400_000] = float32(math.NaN()), float32(math.Inf(1))
	_, err := snn.New(data, 3, snn.WithWorkers(4))
	if fault := new(snn.PointError); !errors.As(err, &fault) || fault.Row != 200_000 || fault.Column != 1 {
		t.Errorf("got %v, want a fault in row 200000, column 1", err)
	}
}
