package worker

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestSettlingWaitsForCleanups(t *testing.T) {
	const count = 20
	var pool sync.Pool
	var cleaned atomic.Int32
	for range count {
		owner := new(*byte)
		runtime.AddCleanup(owner, func(n *atomic.Int32) { time.Sleep(time.Millisecond); n.Add(1) }, &cleaned)
		pool.Put(owner)
	}
	settledWeight()
	if got := cleaned.Load(); got != count {
		t.Errorf("%d of %d cleanups had run", got, count)
	}
}
