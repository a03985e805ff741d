// Package atomicfile writes a file under a temporary name beside its
// destination, syncs it and renames it, so that a failure leaves the old file
// as it was. An existing file keeps its permissions, and links are followed.
//
// The rename is atomic and durable on Unix. Windows promises neither of
// MoveFileEx, which also fails while the destination is open. renameio does
// the same job, but leaves Windows out.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"sync"
	"syscall"
)

var errNotRegular = errors.New("not a regular file")

// Replace makes path hold what write writes. It refuses all but a regular file.
func Replace(path string, write func(io.Writer) error) error {
	f := &File{set: new(Set), path: path}
	defer f.set.Discard()
	if err := f.createTemporary(); err != nil {
		return err
	}
	if err := write(f.file); err != nil {
		return err
	}
	return f.rename()
}

// A Set tracks unfinished files, so that an interrupted process can withdraw
// them. The zero value is ready, and safe for concurrent use.
type Set struct {
	mu        sync.Mutex
	pending   []*File
	discarded bool
}

// A File is an output that takes its name at Commit.
type File struct {
	set    *Set
	file   *os.File
	path   string // as the user spelled it
	target string // path with links resolved; empty if written in place
	done   bool
}

// Create starts a file for path, and treats it as a shell's > would: a
// write-protected file is refused, and a device or pipe is written in place.
func (s *Set) Create(path string) (*File, error) {
	f := &File{set: s, path: path}
	if old, err := os.Stat(path); err == nil {
		if f.file, err = os.OpenFile(path, os.O_WRONLY, 0); err != nil {
			return nil, f.blame(err)
		}
		if !old.Mode().IsRegular() {
			return f, nil
		}
		_ = f.file.Close() // nothing was written
	}
	if err := f.createTemporary(); err != nil {
		return nil, f.blame(err)
	}
	return f, nil
}

func (f *File) createTemporary() error {
	mode := fs.FileMode(0o666) // less the umask, which os.CreateTemp would not apply
	old, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && f.path != "":
	case err != nil:
		return err
	case !old.Mode().IsRegular(): // a rename would put a plain file in its place
		return errNotRegular
	default:
		mode = old.Mode().Perm()
	}
	f.target = followLinks(f.path)

	f.set.mu.Lock()
	defer f.set.mu.Unlock()
	if f.set.discarded {
		return fs.ErrClosed
	}
	name := beside(f.target, ".snn-"+rand.Text()+".tmp")
	if f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
		return err
	}
	if old != nil {
		_ = f.file.Chmod(mode) // undoes the umask; some file systems have no permissions
	}
	f.set.pending = append(f.set.pending, f)
	return nil
}

// beside avoids filepath.Dir and Join, which clean "link/.." into another folder.
func beside(path, name string) string {
	dir, _ := filepath.Split(path)
	return dir + name
}

// followLinks resolves the last element of path, even to a file that does not exist yet.
func followLinks(path string) string {
	const maxLinks = 255 // more than any system follows, so Stat has refused a loop
	for range maxLinks {
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			next = beside(path, next)
		}
		path = next
	}
	return path
}

// Discard removes every uncommitted file. Later calls of Create and Commit fail.
func (s *Set) Discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.discarded = true
	for _, f := range s.pending {
		if !f.done {
			f.done = true
			_ = f.file.Close()
			_ = os.Remove(f.file.Name())
		}
	}
}

// Temporary returns the name that the file has until Commit.
func (f *File) Temporary() string { return f.file.Name() }

var temporaryName = regexp.MustCompile(`^\.snn-[A-Z2-7]{26}\.tmp$`)

// IsTemporary reports whether a path is such a name.
func IsTemporary(path string) bool { return temporaryName.MatchString(filepath.Base(path)) }

// Seekable reports whether WriteAt works.
func (f *File) Seekable() bool { return f.target != "" }

// Write appends to the file.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, f.blame(err)
}

// WriteAt overwrites part of the file.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.file.WriteAt(p, offset)
	return n, f.blame(err)
}

// Commit flushes the file to disk and gives it its name.
func (f *File) Commit() error {
	if f.target == "" {
		return f.blame(f.file.Close())
	}
	return f.blame(f.rename())
}

func (f *File) rename() error {
	if err := f.file.Sync(); err != nil {
		return err
	}
	f.set.mu.Lock()
	defer f.set.mu.Unlock()
	if err := f.file.Close(); err != nil {
		return err
	}
	if err := os.Rename(f.file.Name(), f.target); err != nil {
		return err
	}
	f.done = true
	return syncFolder(beside(f.target, "."))
}

// syncFolder makes a rename durable, where the system offers a way.
func syncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(path)
	if err == nil {
		err = dir.Sync()
		_ = dir.Close() // only read
	}
	// We may write a folder and not list it, and some file systems cannot sync one.
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}

// blame puts the destination in err, in place of the temporary name.
func (f *File) blame(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: "write", Path: f.path, Err: err}
}
