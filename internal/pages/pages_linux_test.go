package pages

import (
	"math"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

// advised counts the process's mappings that have been asked to use huge pages.
func advised(t *testing.T) int {
	t.Helper()
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	return len(regexp.MustCompile(`VmFlags:.* hg`).FindAll(maps, -1))
}

func needArenas(t *testing.T) {
	t.Helper()
	if testing.Short() || !available() {
		t.Skip("needs a real kernel that grants huge pages")
	}
	for range 1000 {
		if runtime.GC(); advised(t) == 0 {
			return
		}
		time.Sleep(time.Millisecond) // for the cleanups
	}
	t.Fatal("advice has outlived its arena")
}

func TestAdviceEndsWithItsArena(t *testing.T) {
	needArenas(t)
	a := NewArena(8 << 20)
	kept, discarded := Make[int32](a, 1<<20), Make[byte](a, 1<<20)
	kept[len(kept)-1] = 7
	Discard(a, discarded)
	a.Trim()
	Populate(Make[byte](a, 8<<20)) // on the heap, for want of room
	if now, _ := Mapped(); now != 4<<20 || advised(t) == 0 || kept[len(kept)-1] != 7 {
		t.Errorf("%d bytes are mapped, in %d advised ranges", now, advised(t))
	}
	runtime.KeepAlive(a)
	needArenas(t)
}

func TestArenasDoNotPileUp(t *testing.T) {
	needArenas(t)
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	for range 100 {
		if a := NewArena(16 << 20); a != nil {
			Make[byte](a, 16<<20)
		}
	}
	if now, _ := Mapped(); now == 0 || now > 128<<20 {
		t.Errorf("%d bytes are mapped with no collection", now)
	}
}

func TestAMemoryLimitKeepsArraysOnTheHeap(t *testing.T) {
	needArenas(t)
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64 - 1))
	if NewArena(8<<20) != nil {
		t.Error("got an arena")
	}
}

func TestDisableTHP(t *testing.T) {
	if os.Getenv("GODEBUG") == "disablethp=1" {
		if NewArena(8<<20) != nil {
			t.Error("got an arena")
		}
		return
	}
	needArenas(t)
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestDisableTHP$")
	child.Env = append(os.Environ(), "GODEBUG=disablethp=1")
	if output, err := child.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
}
