//go:build openblas && cgo

package openblas

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func TestGuardBoundsCallers(t *testing.T) {
	limit := max(startupProcs, runtime.GOMAXPROCS(0))
	if build == serial {
		limit = 1
	}
	var inside atomic.Int64
	var group sync.WaitGroup
	for range limit + 200 {
		group.Add(1)
		go Guard(func() {
			defer group.Done()
			defer inside.Add(-1)
			if now := inside.Add(1); now > int64(limit) {
				t.Errorf("%d callers at once, want at most %d", now, limit)
			}
			for range 20 {
				runtime.Gosched()
			}
		})
	}
	group.Wait()
}

func TestGuardSurvivesPanic(t *testing.T) {
	held := len(callers())
	defer func() {
		if recover() == nil || len(callers()) > held {
			t.Error("the panic was swallowed, or its caller's turn never ended")
		}
	}()
	Guard(func() { panic("bad argument") })
}

func TestSafeCallers(t *testing.T) {
	for config, want := range map[string]int{
		"OpenBLAS 0.3.21 NO_LAPACKE DYNAMIC_ARCH NO_AFFINITY Haswell MAX_THREADS=64": 48,
		"OpenBLAS 0.3.21 MAX_THREADS=1 USE_OPENMP":                                   1,
		"OpenBLAS 0.3.21 MAX_THREADS=512":                                            100,
		"OpenBLAS 0.3.21 DYNAMIC_ARCH Haswell SINGLE_THREADED":                       100,
	} {
		if got := safeCallers(config, 100); got != want {
			t.Errorf("safeCallers(%q, 100) = %d, want %d", config, got, want)
		}
	}
}

// Where the runtime is not found, an OpenMP build would silently get tiles.
func TestOpenMPIsFound(t *testing.T) {
	if build == openMP && CurrentLimit() != Any {
		t.Error("OpenMP's thread count is out of reach")
	}
}
