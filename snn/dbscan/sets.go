package dbscan

import (
	"sync/atomic"

	"github.com/gosnn/gosnn/internal/pages"
)

// sets is a union-find forest that goroutines share without locks. A parent is never above its
// child, so no race can make a cycle.
type sets []uint32

// separate starts some points in sets of their own.
func (s sets) separate(from, to int) {
	pages.Populate(s[from:to])
	for i := from; i < to; i++ {
		s[i] = uint32(i)
	}
}

func (s sets) parent(x uint32) uint32 { return atomic.LoadUint32(&s[x]) }

func (s sets) find(x uint32) uint32 {
	for {
		parent := s.parent(x)
		above := s.parent(parent)
		if above == parent {
			return parent
		}
		atomic.StoreUint32(&s[x], above) // x is no root, so any ancestor will do
		x = above
	}
}

// union joins two points' sets, and returns what was the root just then.
func (s sets) union(a, b uint32) uint32 {
	for {
		a, b = s.find(a), s.find(b)
		if a == b || atomic.CompareAndSwapUint32(&s[max(a, b)], max(a, b), min(a, b)) {
			return min(a, b)
		}
	}
}
