//go:build !unix

package pile

// Without mmap, every block is on the Go heap.
func mapMemory(int) []byte { return nil }

func unmapMemory([]byte) {}
