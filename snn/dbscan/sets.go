package dbscan

import "sync/atomic"

// sets is a union-find forest that goroutines share without locks. A parent is never above its
// child, so no race can make a cycle.
type sets []uint32

func newSets(n int) sets {
	s := make(sets, n)
	for i := range s {
		s[i] = uint32(i)
	}
	return s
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
