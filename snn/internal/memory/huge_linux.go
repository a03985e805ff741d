package memory

import "syscall"

// A kernel without huge pages refuses the advice, which costs only speed.
func adviseHuge(pages []byte) { _ = syscall.Madvise(pages, syscall.MADV_HUGEPAGE) }
