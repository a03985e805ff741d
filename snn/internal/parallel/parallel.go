// Package parallel spreads numbered tasks over a bounded number of goroutines.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For runs task for each i below count, on up to workers goroutines of which the caller's is one.
// worker numbers the goroutine, for scratch memory. After an error no further task starts, and For
// returns that error once the running ones have ended.
func For(workers, count int, task func(worker, i int) error) error {
	var (
		next    atomic.Int64
		failure atomic.Pointer[error]
		others  sync.WaitGroup
		running atomic.Int64
	)
	work := func(worker int) {
		for failure.Load() == nil {
			i := next.Add(1) - 1
			if i >= int64(count) {
				return
			}
			if err := task(worker, int(i)); err != nil {
				first := err // a copy, so that only a failure allocates
				failure.CompareAndSwap(nil, &first)
			}
		}
	}
	for worker := 1; worker < min(workers, count); worker++ {
		others.Add(1)
		running.Add(1)
		go func() {
			defer others.Done()
			defer running.Add(-1)
			work(worker)
		}()
	}
	work(0)
	// The last tasks usually end sooner than a sleeping thread would wake.
	for spins := 0; running.Load() > 0 && spins < 2000; spins++ {
		runtime.Gosched()
	}
	others.Wait()
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Spans cuts 0 to n into spans of the given size, and runs task, which cannot fail, on each as For does.
func Spans(workers, n, size int, task func(worker, from, to int)) {
	if n <= size {
		task(0, 0, n)
		return
	}
	_ = For(workers, (n+size-1)/size, func(worker, i int) error {
		task(worker, i*size, min(n, (i+1)*size))
		return nil
	})
}
