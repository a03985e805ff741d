// Package memory helps to reuse scratch memory.
package memory

import (
	"runtime/metrics"
	"unsafe"
)

// CachedValues is about how many coordinates stay in a core's cache, so that jumping among them costs little.
const CachedValues = 1 << 19

// Sized returns a slice of length n, in s's storage if that has room. Its contents are arbitrary.
func Sized[S ~[]E, E any](s S, n int) S {
	if n <= cap(s) {
		return s[:n]
	}
	return make(S, n, n+n/4)
}

// Private is make([]E, n) for one goroutine's scratch, padded so that it shares no cache line with another's.
func Private[E float32 | float64](n int) []E { return make([]E, n+32)[:n:n] }

// As returns the memory of s as elements of another type, whose alignment it must have.
func As[U, E byte | int32 | int64 | float32 | float64](s []E) []U {
	return unsafe.Slice((*U)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(E(0))/unsafe.Sizeof(U(0)))
}

// Cache keeps one value of each type that is asked for. It lets a filter or a query own its scratch
// memory, while the holder of the cache knows none of them.
type Cache struct{ values []any }

// Cached returns the cache's S, which is zero at first.
func Cached[S any](c *Cache) *S {
	for _, value := range c.values {
		if s, ok := value.(*S); ok {
			return s
		}
	}
	s := new(S)
	c.values = append(c.values, s)
	return s
}

// Buffer returns the bytes that a streaming call may buffer: those it wants, or fewer if the program has set
// itself a low memory limit.
func Buffer(wanted int64) int64 {
	const least = 1 << 20
	limit := []metrics.Sample{{Name: "/gc/gomemlimit:bytes"}}
	metrics.Read(limit)
	return min(wanted, max(int64(limit[0].Value.Uint64()/16), least))
}
