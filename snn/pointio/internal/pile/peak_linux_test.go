package pile

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
)

// residentBytes reads a size from the process's status.
func residentBytes(t *testing.T, field string) (size int) {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), field+":")
	if _, err := fmt.Sscan(rest, &size); err != nil {
		t.Skip("the system does not report", field)
	}
	return size << 10
}

func TestSliceDoesNotDoubleTheMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("qemu and the race detector have memory of their own")
	}
	const count, size = 32 * fullBlock, 8 * 32 * fullBlock
	var p Pile[float64]
	for row := make([]float64, firstBlock); p.count < count; {
		p.Append(row)
	}
	// Leave used pages at the end of the heap, where the slice would start.
	runtime.KeepAlive(strings.Repeat("x", size/8))
	runtime.GC()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		t.Skip("cannot reset the peak:", err)
	}
	before := residentBytes(t, "VmRSS")
	p.Slice()
	if growth := residentBytes(t, "VmHWM") - before; growth > size/4 {
		t.Errorf("gathering %d MiB took %d MiB more", size>>20, growth>>20)
	}
}
