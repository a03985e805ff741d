//go:build linux || darwin

package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"
	"testing"
)

func wantMode(t *testing.T, path string, want fs.FileMode) {
	t.Helper()
	info, err := os.Lstat(path)
	must(t, err)
	if info.Mode() != want {
		t.Errorf("%s has mode %v, want %v", path, info.Mode(), want)
	}
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	bothWays(t, func(t *testing.T, write writeFunc) {
		must(t, os.Symlink("file", "link"))
		must(t, write("link", text("through a dangling link")))
		for _, mode := range []fs.FileMode{0o600, 0o666} {
			must(t, os.Chmod("file", mode))
			must(t, write("link", text(mode.String())))
			wantFile(t, "file", mode.String())
			wantMode(t, "file", mode)
		}
		must(t, os.Symlink("loop", "loop"))
		if err := write("loop", text("new")); !errors.Is(err, syscall.ELOOP) {
			t.Errorf("a loop of links: got %v", err)
		}
		wantEntries(t, 3)
	})
}

// Cleaned, the path would be in "sub", which does not exist.
func TestParentOfALinkedFolder(t *testing.T) {
	bothWays(t, func(t *testing.T, write writeFunc) {
		must(t, os.MkdirAll("real/sub", 0o700))
		must(t, os.Symlink("real/sub", "link"))
		must(t, write("link/../sub/file", text("new")))
		wantFile(t, "real/sub/file", "new")
	})
}

func TestOnlyCreateWritesAPipe(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, syscall.Mkfifo("pipe", 0o600))
	if err := Replace("pipe", text("new")); !errors.Is(err, errNotRegular) {
		t.Errorf("Replace: got %v", err)
	}
	r, err := os.OpenFile("pipe", os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	defer r.Close()
	must(t, throughSet("pipe", text("new")))
	if got, err := io.ReadAll(r); err != nil || string(got) != "new" {
		t.Errorf("read %q, error %v", got, err)
	}
	wantMode(t, "pipe", fs.ModeNamedPipe|0o600)
}

func TestOnlyCreateHeedsWriteProtection(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root may write any file")
	}
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("file", []byte("old"), 0o400))
	if err := throughSet("file", text("new")); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("Create: got %v", err)
	}
	wantFile(t, "file", "old")
	must(t, Replace("file", text("new")))
	wantFile(t, "file", "new")
	wantMode(t, "file", 0o400)
}
