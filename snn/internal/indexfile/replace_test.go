package indexfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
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
		t.Fatalf("%s holds %q, error %v; want %q", path, got, err, want)
	}
}

func wantEntries(t *testing.T, dir string, want int) {
	t.Helper()
	if got, err := os.ReadDir(dir); err != nil || len(got) != want {
		t.Fatalf("the folder holds %v, error %v; want %d entries", got, err, want)
	}
}

func TestReplaceShowsOldOrNew(t *testing.T) {
	t.Chdir(t.TempDir())
	path := strings.Repeat("n", 255) // no room for a suffix
	must(t, Replace(path, text("old")))
	err := Replace(path, func(w io.Writer) error {
		must(t, text("half")(w))
		wantFile(t, path, "old")
		return errDevice
	})
	if !errors.Is(err, errDevice) {
		t.Fatalf("got %v", err)
	}
	wantFile(t, path, "old")
	must(t, Replace(path, text("new")))
	wantFile(t, path, "new")
	wantEntries(t, ".", 1)
}

func TestReplaceRefusesUnfitPaths(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Mkdir("folder", 0o700))
	for path, want := range map[string]error{"folder": errNotRegular, "missing/x": fs.ErrNotExist, "": fs.ErrNotExist} {
		if err := Replace(path, text("new")); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", path, err, want)
		}
	}
	wantEntries(t, ".", 1)
}

func TestReplaceKeepsPermissionsAndLinks(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix permissions and links")
	}
	dir := t.TempDir()
	file, link, loop := filepath.Join(dir, "file"), filepath.Join(dir, "link"), filepath.Join(dir, "loop")
	must(t, os.Symlink("file", link))
	must(t, Replace(link, text("through a dangling link")))
	for _, perm := range []fs.FileMode{0o600, 0o666} {
		must(t, os.Chmod(file, perm))
		must(t, Replace(link, text(perm.String())))
		wantFile(t, file, perm.String())
		if info, err := os.Stat(file); err != nil || info.Mode() != perm {
			t.Errorf("got %v, error %v; want %v", info.Mode(), err, perm)
		}
	}
	must(t, os.Symlink("loop", loop))
	if err := Replace(loop, text("new")); err == nil {
		t.Error("a loop of links was accepted")
	}
	wantEntries(t, dir, 3)
}
