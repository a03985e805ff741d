package snn_test

// What batches promise beyond the right neighbors: options, order, and stopping.

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/gosnn/gosnn/snn"
)

// uniformModel returns n points in the unit cube.
func uniformModel(n, dim int) *model[float32] {
	s := space{dim: dim}
	return newModel(s, draw[float32](seeded(n), s, uniformShape, 0, n))
}

func TestLongBatches(t *testing.T) {
	for _, sz := range []size{{150, 3}, {260, 20}} {
		m := uniformModel(sz.n, sz.dim)
		e := m.exam(t, m.build(t), uniformModel(shortOr(301, 4501)*3/sz.dim, sz.dim).data)
		radii := make([]float64, len(e.rankings))
		for i := range radii {
			radii[i] = e.radius(i, i%11)
		}
		for _, method := range bothMethods {
			for _, workers := range []int{1, 5} {
				ix := m.build(t, snn.WithMethod(method), snn.WithWorkers(workers))
				for _, f := range []form{{false, false}, {false, true}, {true, false}, {true, true}} {
					e.checkBatch(t, ix, f, math.NaN(), radii) // r is ignored
				}
				e.checkBatch(t, ix, form{}, radii[5], nil)
				e.checkBatchNearest(t, ix, 3, workers == 1)
			}
		}
	}
}

func TestShortBatches(t *testing.T) {
	for _, dim := range []int{2, 20} {
		m := uniformModel(260, dim)
		for _, method := range bothMethods {
			ix := m.build(t, snn.WithMethod(method))
			for queries := range 6 {
				e := m.exam(t, ix, m.data[:queries*dim])
				e.checkBatch(t, ix, form{distances: true}, float64(dim)/15, nil)
				for _, k := range []int{0, 1, math.MaxInt} {
					e.checkBatchNearest(t, ix, k, k == 1)
				}
			}
		}
	}
}

func allPairs[T snn.Float](t *testing.T, ix *snn.Index[T], r float64, opts ...snn.BatchOption) (all []snn.Pair) {
	t.Helper()
	noError(t, ix.Pairs(t.Context(), r, func(pairs []snn.Pair) error {
		all = append(all, pairs...)
		return nil
	}, opts...))
	return all
}

func TestEveryPairOnce(t *testing.T) {
	for _, s := range append(everySpace(2), space{dim: 20}) {
		m := newModel(s, draw[float64](seeded(3), s, latticeShape, 0, shortOr(70, 260)))
		e := m.exam(t, m.build(t), m.data)
		for _, r := range []float64{0, e.radius(0, 9), s.everything()} {
			var want []snn.Pair
			for i, all := range e.rankings {
				for _, n := range s.cut(all, r) {
					if i < n.ID {
						want = append(want, snn.Pair{I: i, J: n.ID, Distance: n.Distance})
					}
				}
			}
			byIDs := func(a, b snn.Pair) int { return (a.I-b.I)*len(m.ids) + a.J - b.J }
			slices.SortFunc(want, byIDs)
			for _, method := range bothMethods {
				got := allPairs(t, m.build(t, snn.WithMethod(method)), r, snn.WithDistances())
				if slices.SortFunc(got, byIDs); !slices.Equal(got, want) {
					t.Errorf("%v, %v, radius %v: got %s, want %s", s, method, r, brief(got), brief(want))
				}
			}
		}
	}
}

func TestOrderOfPairsDoesNotDependOnWorkers(t *testing.T) {
	for dim, r := range map[int]float64{2: 0.01, 16: 0.9} {
		m := uniformModel(shortOr(3000, 20_000)/dim*2, dim)
		for _, method := range bothMethods {
			one := allPairs(t, m.build(t, snn.WithMethod(method), snn.WithWorkers(1)), r)
			many := allPairs(t, m.build(t, snn.WithMethod(method), snn.WithWorkers(7)), r)
			if len(one) == 0 || !slices.Equal(one, many) {
				t.Errorf("%v, %d dimensions: got %s and %s", method, dim, brief(one), brief(many))
			}
		}
	}
}

func TestMaxResults(t *testing.T) {
	ctx, m := t.Context(), uniformModel(700, 2)
	for _, method := range bothMethods {
		ix := m.build(t, snn.WithMethod(method))
		pairs, calls := len(allPairs(t, ix, 0.1)), eachLongCall(ix, m, 0.1)
		for name, total := range map[string]int{"Batch": 2*pairs + 700, "BatchFunc": 2*pairs + 700, "BatchNearest": 2 * 700, "Pairs": pairs} {
			wantError(t, name, calls[name](ctx, snn.WithMaxResults(total)), nil)
			wantError(t, name, calls[name](ctx, snn.WithMaxResults(total-1)), snn.ErrTooManyResults)
			wantError(t, name, calls[name](ctx, snn.WithMaxResults(0)), snn.ErrTooManyResults)
		}
	}
}

type longCall func(context.Context, ...snn.BatchOption) error

// eachLongCall returns every call that takes a context, with all of m as its queries.
func eachLongCall(ix *snn.Index[float32], m *model[float32], r float64) map[string]longCall {
	type option = snn.BatchOption
	return map[string]longCall{
		"Batch":        func(ctx context.Context, o ...option) error { return errorOf(ix.Batch(ctx, m.data, r, o...)) },
		"BatchFunc":    func(ctx context.Context, o ...option) error { return ix.BatchFunc(ctx, m.data, r, ignoreResult, o...) },
		"BatchCount":   func(ctx context.Context, o ...option) error { return errorOf(ix.BatchCount(ctx, m.data, r, o...)) },
		"BatchNearest": func(ctx context.Context, o ...option) error { return errorOf(ix.BatchNearest(ctx, m.data, 2, o...)) },
		"Dedupe":       func(ctx context.Context, o ...option) error { return errorOf(ix.Dedupe(ctx, r, o...)) },
		"CountPairs": func(ctx context.Context, o ...option) error {
			return errorOf(ix.CountPairs(ctx, nil, []float64{r}, o...))
		},
		"Pairs": func(ctx context.Context, o ...option) error { return ix.Pairs(ctx, r, ignorePairs, o...) },
	}
}

func TestProgressRisesToItsTotal(t *testing.T) {
	m := uniformModel(3000, 2)
	for name, call := range eachLongCall(m.build(t, snn.WithWorkers(4)), m, 0.02) {
		last, lastTotal := 0, 0 // unguarded: the race detector checks that calls do not overlap
		noError(t, call(t.Context(), snn.WithProgress(func(done, total int) {
			if done < last || done > total || lastTotal != 0 && total != lastTotal {
				t.Errorf("%s: %d of %d follows %d of %d", name, done, total, last, lastTotal)
			}
			last, lastTotal = done, total
		})))
		if last != lastTotal || last != 3000 && name != "Dedupe" {
			t.Errorf("%s: ended at %d of %d", name, last, lastTotal)
		}
	}
}

func TestEndedContext(t *testing.T) {
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	expired, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	m := uniformModel(10, 2)
	for name, call := range eachLongCall(m.build(t), m, 0.1) {
		wantError(t, name, call(canceled), context.Canceled)
		wantError(t, name, call(expired), context.DeadlineExceeded)
	}
}

func TestCancelInMidCall(t *testing.T) {
	m := uniformModel(shortOr(30_000, 100_000), 2)
	for _, method := range bothMethods {
		for name, call := range eachLongCall(m.build(t, snn.WithMethod(method), snn.WithWorkers(2)), m, 0.001) {
			ctx, cancel := context.WithCancel(t.Context())
			finished := false
			err := call(ctx, snn.WithProgress(func(done, total int) {
				finished = done == total
				cancel()
			}))
			cancel()
			if !errors.Is(err, context.Canceled) || finished {
				t.Errorf("%v %s: got %v; finished its work: %t", method, name, err, finished)
			}
		}
	}
}

func TestCallbackStopsTheCall(t *testing.T) {
	errEnough := errors.New("enough")
	m := uniformModel(3000, 2)
	ix := m.build(t, snn.WithWorkers(4))
	checkGoroutinesEnd(t)
	for name, call := range map[string]func(fn func() error) error{
		"BatchFunc": func(fn func() error) error {
			return ix.BatchFunc(t.Context(), m.data, 0.1, func(int, []int, []float64) error { return fn() })
		},
		"Pairs": func(fn func() error) error {
			return ix.Pairs(t.Context(), 0.1, func([]snn.Pair) error { return fn() })
		},
	} {
		calls := 0
		if err := call(func() error { calls++; return errEnough }); !errors.Is(err, errEnough) || calls != 1 {
			t.Errorf("%s: got %v after %d calls", name, err, calls)
		}
		// Only a callback on the caller's goroutine can be recovered from here.
		func() {
			defer func() {
				if got := recover(); got != "enough" {
					t.Errorf("%s: recovered %v", name, got)
				}
			}()
			noError(t, call(func() error { panic("enough") }))
		}()
	}
	m.exam(t, ix, m.row(0)).check(t, ix)
}
