// Package parallel spreads numbered tasks over a bounded number of goroutines.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For runs task for each i below count, on up to workers goroutines of which the caller's is one.
// That is worker 0, and runs task 0. worker numbers the goroutine, for scratch memory. After an error no further task starts, and For
// returns that error once the running ones have ended. A panic, or runtime.Goexit, likewise goes on
// in the caller's goroutine.
func For(workers, count int, task func(worker, i int) error) error {
	t := team{count: int64(count), task: task}
	t.next.Store(1)
	for worker := 1; worker < min(workers, count); worker++ {
		t.others.Add(1)
		t.running.Add(1)
		go t.help(worker)
	}
	t.lead()
	if replay := t.abort.Load(); replay != nil {
		(*replay)()
	}
	if err := t.failure.Load(); err != nil {
		return *err
	}
	return nil
}

type team struct {
	count   int64
	task    func(worker, i int) error
	next    atomic.Int64
	failure atomic.Pointer[error]
	// abort repeats how a helper's goroutine ended, if a task did not return.
	abort   atomic.Pointer[func()]
	others  sync.WaitGroup
	running atomic.Int64
}

func (t *team) work(worker int, first int64) {
	// However this ends, there is nothing left to start.
	defer func() { t.next.Store(t.count) }()
	for i := first; i < t.count; i = t.next.Add(1) - 1 {
		if err := t.task(worker, int(i)); err != nil {
			first := err // a copy, so that only a failure allocates
			t.failure.CompareAndSwap(nil, &first)
			return
		}
	}
}

func (t *team) lead() {
	defer t.others.Wait()
	t.work(0, 0)
	// The last tasks usually end sooner than a sleeping thread would wake.
	for spins := 0; t.running.Load() > 0 && spins < 2000; spins++ {
		runtime.Gosched()
	}
}

func (t *team) help(worker int) {
	returned := false
	defer func() {
		if !returned {
			replay := runtime.Goexit
			if value := recover(); value != nil {
				replay = func() { panic(value) }
			}
			t.abort.CompareAndSwap(nil, &replay)
		}
		t.running.Add(-1)
		t.others.Done()
	}()
	t.work(worker, t.next.Add(1)-1)
	returned = true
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
