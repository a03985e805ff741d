// Package pages gives an index's large arrays huge pages, which spare most of the page faults of
// filling them and of the address translation of jumping around in them.
//
// Advice to the kernel sticks to a range of addresses, so it is never given on the Go heap: an
// [Arena] maps memory of its own, and unmaps it.
package pages

import (
	"math"
	"runtime"
	"runtime/metrics"
	"sync"
	"unsafe"

	"github.com/gosnn/gosnn/internal/invariants"
)

const (
	hugePage  = 2 << 20
	cacheLine = 64
)

// Worthwhile reports whether arrays of some size in all repay an arena. Tests map them all.
func Worthwhile(size int64) bool { return size >= hugePage/2 || invariants.Enabled }

// Element is a type without pointers, which the garbage collector need not see.
type Element interface {
	byte | int | int32 | uint32 | int64 | uint64 | float32 | float64
}

// Arena is a mapping that arrays are cut from. They are valid only while the Arena itself is
// reachable. A nil Arena stands for the Go heap.
type Arena struct {
	*mapping
	cleanup runtime.Cleanup
}

// NewArena returns an arena with room for size bytes, or nil if the heap is the better place.
// Room that is never used costs nothing.
func NewArena(size int64) *Arena {
	if size > math.MaxInt/4 || !available() || !ledger.allows() {
		return nil
	}
	m := newMapping(int(size))
	if m == nil {
		return nil
	}
	a := &Arena{mapping: m}
	a.cleanup = runtime.AddCleanup(a, (*mapping).free, m)
	return a
}

// Make is make([]E, n), in the arena if that has room. It is not safe for concurrent use.
func Make[E Element](a *Arena, n int) []E {
	size := (n*int(unsafe.Sizeof(E(0))) + cacheLine - 1) &^ (cacheLine - 1)
	if a == nil || n == 0 || size > len(a.room)-a.used {
		return make([]E, n)
	}
	first := &a.room[a.used]
	a.used, a.held = a.used+size, a.held+size
	ledger.add(size)
	return unsafe.Slice((*E)(unsafe.Pointer(first)), n)
}

// Discard gives back the pages of an array that is no longer needed, if it is in the arena.
func Discard[E Element](a *Arena, array []E) {
	if a != nil {
		a.discard(bytesOf(array))
	}
}

func bytesOf[E Element](array []E) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(array))), len(array)*int(unsafe.Sizeof(E(0))))
}

// Trim gives back the rest of the last huge page in use, and the room after it.
func (a *Arena) Trim() {
	if a != nil {
		a.trim()
	}
}

// Free gives the memory back at once. Nothing may use the arena or its arrays afterwards.
func (a *Arena) Free() {
	if a != nil {
		a.cleanup.Stop()
		a.free()
		runtime.KeepAlive(a)
	}
}

// Mapped returns the bytes of arrays that are in arenas now, and that ever were.
func Mapped() (now, total int64) {
	ledger.Lock()
	defer ledger.Unlock()
	return ledger.now, ledger.total
}

// accounts keep arenas from piling up unseen: they do not count towards the next collection, and
// only a collection frees them.
type accounts struct {
	sync.Mutex
	now, total int64
	// settled is the least that has been mapped since collection number cycle was noticed.
	settled int64
	cycle   uint64
}

var ledger accounts

func (l *accounts) add(size int) {
	l.Lock()
	defer l.Unlock()
	l.now, l.total = l.now+int64(size), l.total+int64(max(size, 0))
	l.settled = min(l.settled, l.now)
}

// allows lets arenas grow between collections as the heap does by default, by as much as is live.
// Past that, and under a memory limit, arrays go on the heap, where the collector sees them.
func (l *accounts) allows() bool {
	const leastGrowth = 64 << 20
	samples := []metrics.Sample{{Name: "/gc/cycles/total:gc-cycles"}, {Name: "/gc/heap/live:bytes"}, {Name: "/gc/gomemlimit:bytes"}}
	metrics.Read(samples)
	l.Lock()
	defer l.Unlock()
	if cycle := samples[0].Value.Uint64(); cycle != l.cycle {
		l.cycle, l.settled = cycle, l.now
	}
	live := l.settled + int64(samples[1].Value.Uint64())
	return samples[2].Value.Uint64() == math.MaxInt64 && l.now-l.settled <= max(live, leastGrowth)
}
