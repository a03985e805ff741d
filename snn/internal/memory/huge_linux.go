package memory

import "syscall"

// adviseHuge covers whole huge pages, and so a little of the heap on either side, to which the
// advice does no harm. A kernel without huge pages refuses it, which costs only speed.
func adviseHuge(start, size uintptr) {
	from, to := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, from, to-from, syscall.MADV_HUGEPAGE)
}
