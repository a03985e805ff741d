package pages

import (
	"bytes"
	"os"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"github.com/gosnn/gosnn/internal/godebug"
)

// available reports whether the system grants huge pages, and the program has not refused them.
var available = sync.OnceValue(func() bool {
	mode, err := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	refusal := godebug.Current().Value("disablethp")
	return err == nil && !bytes.Contains(mode, []byte("[never]")) && (refusal == "" || refusal == "0")
})

type mapping struct {
	whole []byte
	// room is the part of whole that starts on a huge page. Its first used bytes are taken, and held of
	// them not given back.
	room       []byte
	used, held int
}

func newMapping(size int) *mapping {
	size = (size + hugePage - 1) &^ (hugePage - 1)
	whole, err := syscall.Mmap(-1, 0, size+hugePage, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return nil
	}
	room := whole[-address(whole)%hugePage:][:size]
	_ = syscall.Madvise(room, syscall.MADV_HUGEPAGE) // a refusal costs only speed
	return &mapping{whole: whole, room: room}
}

func address(memory []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(memory))) }

// wholePages returns the pages that lie within memory.
func wholePages(memory []byte) []byte {
	page := os.Getpagesize()
	memory = memory[min(int(-address(memory)%uintptr(page)), len(memory)):]
	return memory[:len(memory)&^(page-1)]
}

func giveBack(memory []byte) {
	// The kernel would otherwise make a huge page whole again.
	_ = syscall.Madvise(wholePages(memory), syscall.MADV_NOHUGEPAGE)
	_ = syscall.Madvise(wholePages(memory), syscall.MADV_DONTNEED)
}

func (m *mapping) discard(array []byte) {
	if address(array)-address(m.room) < uintptr(m.used) {
		giveBack(array)
		m.held -= len(array)
		ledger.add(-len(array))
	}
}

func (m *mapping) trim() {
	giveBack(m.room[m.used:])
	m.room = m.room[:m.used]
}

func (m *mapping) free() {
	_ = syscall.Munmap(m.whole) // fails only for memory that Mmap did not return
	ledger.add(-m.held)
}

// Populate has the kernel supply, in one call, the pages of a zeroed array on the Go heap that only the caller
// has, and is about to write whole. That takes half the time of faulting them in, and changes no setting.
func Populate[E Element](array []E) {
	const populateWrite, worthwhile = 23, 1 << 18 // Linux 5.14; older kernels refuse it
	if memory := bytesOf(array); len(memory) >= worthwhile && !resident(wholePages(memory)) {
		_ = syscall.Madvise(wholePages(memory), populateWrite)
	}
}

// resident guesses whether some pages are there already, as they are once the heap reuses them, from how long a store
// to one takes. Asking would take mincore, for which a common seccomp filter kills the process.
func resident(pages []byte) bool {
	const pageFault = 400 * time.Nanosecond // at least
	start := time.Now()
	pages[len(pages)/2] = 0
	return time.Since(start) < pageFault
}
