package snn_test

// Saves that go wrong, each in a child process that runs the same test again.

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// childPathVariable tells a test that it is the child, and where to save.
const childPathVariable = "SNN_TEST_SAVE_PATH"

// prepareChild saves a small index, and returns a child that will save over it.
func prepareChild(t *testing.T) (child *exec.Cmd, path string, old *model[float32]) {
	if testing.Short() {
		t.Skip("starts a process")
	}
	path, old = filepath.Join(t.TempDir(), "index.snn"), uniformModel(100, 3)
	noError(t, old.build(t).Save(path))
	self, err := os.Executable()
	noError(t, err)
	child = exec.CommandContext(t.Context(), self, "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), childPathVariable+"="+path)
	return child, path, old
}

func temporaryFiles(t *testing.T, path string) []string {
	names, err := filepath.Glob(filepath.Join(filepath.Dir(path), ".snn-*.tmp"))
	noError(t, err)
	return names
}

func TestKillInMidSave(t *testing.T) {
	newer := func() *model[float32] { return uniformModel(20_000, 64) }
	if path := os.Getenv(childPathVariable); path != "" {
		ix := newer().build(t)
		for range 1000 {
			noError(t, ix.Save(path))
		}
		return
	}
	// A temporary file that remains shows that the kill came in mid-save.
	// It nearly always does, and the target must be whole either way.
	for range 20 {
		child, path, old := prepareChild(t)
		killOnceWriting(t, child, path)
		ix, err := snn.Load[float32](path)
		noError(t, err)
		if ix.Len() != len(old.ids) {
			newer().checkContents(t, ix)
			continue
		}
		old.checkContents(t, ix)
		if left := temporaryFiles(t, path); len(left) != 1 {
			t.Fatalf("the old file is in place, beside %v", left)
		}
		noError(t, ix.Save(path)) // what remains is not in the way
		return
	}
	t.Fatal("no kill came during the first save")
}

func killOnceWriting(t *testing.T, child *exec.Cmd, path string) {
	var output bytes.Buffer
	child.Stdout, child.Stderr = &output, &output
	noError(t, child.Start())
	ended := make(chan error, 1)
	go func() { ended <- child.Wait() }()
	for len(ended) == 0 {
		for _, name := range temporaryFiles(t, path) {
			if info, err := os.Stat(name); err == nil && info.Size() > 1000 {
				noError(t, child.Process.Kill())
				if err := <-ended; err == nil {
					t.Fatal("the child outlived the kill")
				}
				return
			}
		}
	}
	t.Fatalf("the child ended by itself: %v\n%s", <-ended, &output)
}

// A limit on the size of files fails a write part of the way, as a full disk
// does, and needs no right to mount one.
func TestSaveWithoutRoom(t *testing.T) {
	if path := os.Getenv(childPathVariable); path != "" {
		ix := uniformModel(10_000, 3).build(t)
		var limit syscall.Rlimit
		noError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
		for _, room := range []int{0, 100_000, len(fileBytes(t, ix)) - 1} {
			noError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: uint64(room), Max: limit.Max}))
			wantError(t, "Save", ix.Save(path), syscall.EFBIG, path)
		}
		noError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
		return
	}
	child, path, old := prepareChild(t)
	if output, err := child.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	ix, err := snn.Load[float32](path)
	noError(t, err)
	old.checkContents(t, ix)
	if left := temporaryFiles(t, path); len(left) != 0 {
		t.Errorf("%v remain", left)
	}
}

func TestPipesAreReadAndNotReplaced(t *testing.T) {
	path, m := filepath.Join(t.TempDir(), "pipe"), uniformModel(10, 2)
	noError(t, syscall.Mkfifo(path, 0o600))
	if err := m.build(t).Save(path); err == nil {
		t.Fatal("Save replaced a pipe")
	}
	file, written := fileBytes(t, m.build(t)), make(chan error, 1)
	go func() { written <- os.WriteFile(path, file, 0o600) }()
	ix, err := snn.Load[float32](path)
	noError(t, err)
	noError(t, <-written)
	m.checkContents(t, ix)
}
