package atomicfile

import (
	"errors"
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

func start(t *testing.T, set *Set, path, text string) *File {
	t.Helper()
	f, err := set.Create(path)
	must(t, err)
	_, err = f.Write([]byte(text))
	must(t, err)
	return f
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	if string(got) != want {
		t.Errorf("%s holds %q, want %q", path, got, want)
	}
}

func TestOldFileStaysUntilCommit(t *testing.T) {
	dir := t.TempDir()
	kept, replaced := filepath.Join(dir, "kept"), filepath.Join(dir, "replaced")
	must(t, os.WriteFile(kept, []byte("old"), 0o600))
	must(t, os.WriteFile(replaced, []byte("old"), 0o600))
	var set Set
	abandoned, finished := start(t, &set, kept, "new"), start(t, &set, replaced, "new")
	wantContent(t, replaced, "old")
	must(t, finished.Commit())
	set.Discard()

	if abandoned.Commit() == nil {
		t.Error("Commit succeeded after Discard")
	}
	if _, err := set.Create(filepath.Join(dir, "late")); err == nil {
		t.Error("Create succeeded after Discard")
	}
	wantContent(t, kept, "old")
	wantContent(t, replaced, "new")
	if entries, _ := os.ReadDir(dir); len(entries) != 2 {
		t.Errorf("files left: %v", entries)
	}
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links and permissions")
	}
	dir := t.TempDir()
	link, target := filepath.Join(dir, "link"), filepath.Join(dir, "target")
	must(t, os.Symlink("target", link))
	var set Set
	must(t, start(t, &set, link, "first").Commit())
	must(t, os.Chmod(target, 0o660))
	must(t, start(t, &set, link, "second").Commit())
	wantContent(t, target, "second")
	info, err := os.Stat(target)
	must(t, err)
	if info.Mode().Perm() != 0o660 {
		t.Errorf("mode %v, want 0660", info.Mode())
	}
}

func TestErrorNamesTheDestination(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "out.csv")
	_, err := new(Set).Create(path)
	if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
}
