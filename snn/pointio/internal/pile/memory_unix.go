//go:build unix

package pile

import "syscall"

// mapMemory returns nil if the system refuses.
func mapMemory(size int) []byte {
	mapping, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return nil
	}
	return mapping
}

func unmapMemory(mapping []byte) {
	_ = syscall.Munmap(mapping) // fails only for memory that Mmap did not return
}
