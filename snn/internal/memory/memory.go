// Package memory allocates the large arrays of an index and of its results.
package memory

import "unsafe"

const hugePage = 2 << 20

// Make is make([]E, n), on huge pages where the system grants them on request. They spare most of
// the page faults of filling a large array, and of the address translation of jumping around in it.
func Make[E int | int32 | int64 | byte | float32 | float64](n int) []E {
	s := make([]E, n)
	if size := uintptr(n) * unsafe.Sizeof(E(0)); size >= hugePage {
		adviseHuge(uintptr(unsafe.Pointer(&s[0])), size)
	}
	return s
}

// Sized returns a slice of length n, in s's storage if that has room. Its contents are arbitrary.
func Sized[S ~[]E, E any](s S, n int) S {
	if n <= cap(s) {
		return s[:n]
	}
	return make(S, n, n+n/4)
}

// Private is make([]E, n) for one goroutine's scratch, padded so that it shares no cache line with another's.
func Private[E float32 | float64](n int) []E { return make([]E, n+32)[:n:n] }
