package snn_test

import (
	"bytes"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gosnn/gosnn/snn"
)

// checkGoroutinesEnd fails the test if it ends with more goroutines than there are now.
func checkGoroutinesEnd(t *testing.T) {
	before := runtime.NumGoroutine()
	t.Cleanup(func() {
		// A goroutine that has done its work may need a moment to exit.
		for patience := 10_000; runtime.NumGoroutine() > before; patience-- {
			if patience == 0 {
				stacks := make([]byte, 1<<16)
				t.Fatalf("goroutines remain:\n%s", stacks[:runtime.Stack(stacks, true)])
			}
			time.Sleep(time.Millisecond)
		}
	})
}

func TestTwoHundredGoroutines(t *testing.T) {
	checkGoroutinesEnd(t)
	m := uniformModel(shortOr(300, 2000), 40)
	for _, method := range bothMethods {
		ix := m.build(t, snn.WithMethod(method))
		e := m.exam(t, ix, m.data[:8*m.dim])
		r, start := e.radius(0, 10), make(chan struct{})
		var group errgroup.Group
		for g := range 200 {
			group.Go(func() error {
				<-start
				i := g % 8
				want := m.cut(e.rankings[i], r)
				single, err := ix.Neighbors(nil, e.query(i), r)
				if err != nil {
					return err
				}
				batch, err := ix.Batch(t.Context(), e.queries, r)
				if err != nil {
					return err
				}
				ids := batch.IDs[batch.Offsets[i]:batch.Offsets[i+1]]
				if diff := (form{true, true}).differ(single, want) + (form{}).differ(zip(ids, nil), want); diff != "" {
					return fmt.Errorf("%v, query %d: %s", method, i, diff)
				}
				return nil
			})
		}
		close(start)
		noError(t, group.Wait())
	}
}

// Writers add and remove whole groups of ids, so a reader must never see part of one.
const groupSize = 25

func checkWholeGroups(what string, ids []int, permanent int) error {
	ids = slices.Sorted(slices.Values(ids))
	whole := len(ids)%groupSize == 0 && len(ids) >= permanent && ids[permanent-1] == permanent-1
	for i, id := range ids {
		whole = whole && id%groupSize == i%groupSize && (i%groupSize == 0 || id == ids[i-1]+1)
	}
	if !whole {
		return fmt.Errorf("%s saw part of an update: %v", what, ids)
	}
	return nil
}

func TestReadersAgainstWriters(t *testing.T) {
	checkGoroutinesEnd(t)
	const permanent = 4 * groupSize
	for _, dim := range []int{2, 20} {
		for _, method := range bothMethods {
			m := uniformModel(permanent, dim)
			ix := m.build(t, snn.WithMethod(method))
			var writers, readers errgroup.Group
			var done atomic.Bool
			for w := range 2 {
				writers.Go(func() error { return churn(ix, m.space, w) })
			}
			for range 2 {
				readers.Go(func() error {
					for {
						if err := readWholeGroups(t, ix, m.row(0), permanent); err != nil || done.Load() {
							return err
						}
					}
				})
			}
			err := writers.Wait()
			done.Store(true)
			noError(t, readers.Wait())
			noError(t, err)
			m.nextID += 2 * churnGroups() * groupSize
			m.checkContents(t, ix)
		}
	}
}

func churnGroups() int { return shortOr(20, 150) }

// churn keeps a window of groups, and in the end removes all that it added.
func churn(ix *snn.Index[float32], s space, seed int) error {
	rng := seeded(seed)
	var live []int
	for range churnGroups() {
		first, err := ix.Add(draw[float32](rng, s, uniformShape, 0, groupSize))
		if err != nil {
			return err
		}
		for i := range groupSize {
			live = append(live, first+i)
		}
		if len(live) > 12*groupSize {
			if err := ix.Remove(live[:groupSize]...); err != nil {
				return err
			}
			live = live[groupSize:]
		}
		runtime.Gosched()
	}
	return ix.Remove(live...)
}

func readWholeGroups(t *testing.T, ix *snn.Index[float32], q []float32, permanent int) error {
	defer runtime.Gosched()
	within, err := ix.Within(nil, q, 10)
	if err != nil {
		return err
	}
	g, err := ix.BatchNearest(t.Context(), slices.Repeat(q, 2), math.MaxInt)
	if err != nil {
		return err
	}
	nearest := g.IDs[:g.Offsets[1]]
	if !slices.Equal(nearest, g.IDs[g.Offsets[1]:]) {
		return fmt.Errorf("one batch saw two states: %v", g)
	}
	var file bytes.Buffer
	if _, err := ix.WriteTo(&file); err != nil {
		return err
	}
	loaded, err := snn.Read[float32](&file)
	if err != nil {
		return err
	}
	_, saved := loaded.Points()
	for what, ids := range map[string][]int{"Within": within, "BatchNearest": nearest, "WriteTo": saved} {
		if err := checkWholeGroups(what, ids, permanent); err != nil {
			return err
		}
	}
	return nil
}

// Updating from a callback also shows that a running batch holds no lock.
func TestBatchSeesOneSnapshot(t *testing.T) {
	for _, method := range bothMethods {
		m := uniformModel(300, 2)
		ix := m.build(t, snn.WithMethod(method), snn.WithWorkers(2))
		q := slices.Clone(m.row(0))
		want := m.cut(m.rank(t, ix, q), 0.1)
		replaceAll := sync.OnceFunc(func() {
			m.removeBoth(t, ix, m.ids...)
			m.addBoth(t, ix, slices.Repeat(q, 100))
		})
		noError(t, ix.BatchFunc(t.Context(), slices.Repeat(q, shortOr(5000, 50_000)), 0.1, func(i int, ids []int, _ []float64) error {
			replaceAll()
			if diff := (form{}).differ(zip(ids, nil), want); diff != "" {
				return fmt.Errorf("%v, query %d: %s", method, i, diff)
			}
			return nil
		}))
		m.exam(t, ix, q).check(t, ix)
	}
}
