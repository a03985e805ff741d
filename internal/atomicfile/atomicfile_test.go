package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, error %v; want %q", path, got, err, want)
	}
}

func wantEntries(t *testing.T, want int) {
	t.Helper()
	if got, err := os.ReadDir("."); err != nil || len(got) != want {
		t.Errorf("the folder holds %v, error %v; want %d entries", got, err, want)
	}
}

type writeFunc func(path string, write func(io.Writer) error) error

// throughSet is Replace by way of Create and Commit.
func throughSet(path string, write func(io.Writer) error) error {
	var set Set
	defer set.Discard()
	f, err := set.Create(path)
	if err != nil {
		return err
	}
	if err := write(f); err != nil {
		return err
	}
	return f.Commit()
}

// bothWays runs a test on each entry point, in an empty folder.
func bothWays(t *testing.T, test func(*testing.T, writeFunc)) {
	for name, write := range map[string]writeFunc{"Replace": Replace, "Set": throughSet} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			test(t, write)
		})
	}
}

func TestOldFileStaysUntilTheNewIsWhole(t *testing.T) {
	bothWays(t, func(t *testing.T, write writeFunc) {
		path := strings.Repeat("n", 255) // no room for a suffix
		must(t, write(path, text("old")))
		err := write(path, func(w io.Writer) error {
			must(t, text("half")(w))
			wantFile(t, path, "old")
			return io.ErrShortWrite
		})
		if !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("got %v", err)
		}
		wantFile(t, path, "old")
		must(t, write(path, text("new")))
		wantFile(t, path, "new")
		wantEntries(t, 1)
	})
}

func TestUnfitPathsFailBeforeAnyWork(t *testing.T) {
	bothWays(t, func(t *testing.T, write writeFunc) {
		must(t, os.Mkdir("folder", 0o700))
		for path, missing := range map[string]bool{"folder": false, "missing/x": true, "": true} {
			err := write(path, func(io.Writer) error {
				t.Errorf("%q was written", path)
				return nil
			})
			if err == nil || errors.Is(err, fs.ErrNotExist) != missing {
				t.Errorf("%q: got %v", path, err)
			}
		}
		wantEntries(t, 1)
	})
}

func TestPanicLeavesNoTemporary(t *testing.T) {
	t.Chdir(t.TempDir())
	defer func() {
		if got := recover(); got != "stop" {
			t.Errorf("recovered %v", got)
		}
		wantEntries(t, 0)
	}()
	_ = Replace("file", func(io.Writer) error { panic("stop") })
}

func TestDiscardWithdrawsOnlyTheUnfinished(t *testing.T) {
	t.Chdir(t.TempDir())
	var set Set
	start := func(path string) *File {
		must(t, os.WriteFile(path, []byte("old"), 0o600))
		f, err := set.Create(path)
		must(t, err)
		must(t, text("new")(f))
		return f
	}
	abandoned, finished := start("kept"), start("replaced")
	must(t, finished.Commit())
	set.Discard()

	if err := abandoned.Commit(); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Commit after Discard: %v", err)
	}
	if _, err := set.Create("late"); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Create after Discard: %v", err)
	}
	wantFile(t, "kept", "old")
	wantFile(t, "replaced", "new")
	wantEntries(t, 2)
}

func TestCreateNamesTheDestination(t *testing.T) {
	t.Chdir(t.TempDir())
	if _, err := new(Set).Create("missing/out.csv"); err == nil || !strings.HasPrefix(err.Error(), "write missing/out.csv: ") {
		t.Errorf("got %v", err)
	}
}
