package worker

import (
	"runtime"
	"time"

	"github.com/gosnn/gosnn/internal/pages"
)

// A weight is bytes on the Go heap and in the library's own mappings.
type weight struct {
	held      float64 // now
	allocated float64 // ever
}

// weigh is the only place that reads the process's memory.
func weigh() weight {
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	mapped, everMapped := pages.Mapped()
	return weight{
		held:      float64(heap.HeapAlloc) + float64(mapped),
		allocated: float64(heap.TotalAlloc) + float64(everMapped),
	}
}

// settledWeight collects until the weight has twice not fallen. A sync.Pool keeps its contents through
// one collection, and cleanups run in no order, so some may still be waiting after the sentinel's.
func settledWeight() weight {
	const page = 4096 // less is the collections' own litter, and no mapping
	collect()
	collect()
	last := weigh()
	for stable := 0; stable < 2; {
		time.Sleep(time.Millisecond)
		collect()
		now := weigh()
		if stable++; last.held-now.held >= page {
			stable = 0
		}
		last = now
	}
	return last
}

// collect runs a collection, and waits for a cleanup that it queued among the library's.
func collect() {
	done := make(chan struct{})
	// An object without pointers could share its block with a live one.
	runtime.AddCleanup(new(*byte), func(done chan struct{}) { close(done) }, done)
	runtime.GC()
	<-done
}
