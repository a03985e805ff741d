// Package atomicfile writes files that appear whole or not at all, and can
// withdraw every unfinished one when the process is interrupted.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// A Set tracks unfinished files. The zero value is ready, and safe for concurrent use.
type Set struct {
	mu        sync.Mutex
	pending   []*File
	discarded bool
}

// A File is written beside its destination, and renamed to it by Commit.
// Devices and named pipes cannot be replaced, so they are written in place.
type File struct {
	set    *Set
	file   *os.File
	path   string // as the user spelled it
	target string // path with links resolved; empty if written in place
	done   bool
}

// Create starts a file that will replace path, keeping its permissions.
func (s *Set) Create(path string) (*File, error) {
	f := &File{set: s, path: path}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, f.blame(err)
	default:
		// Renaming would ignore a file's write protection, so try it first.
		if f.file, err = os.OpenFile(path, os.O_WRONLY, 0); err != nil {
			return nil, f.blame(err)
		}
		if !old.Mode().IsRegular() {
			return f, nil
		}
		_ = f.file.Close() // nothing was written
	}
	f.target = followLinks(path)
	mode := fs.FileMode(0o666) // less the umask, which os.CreateTemp would not apply
	if old != nil {
		mode = old.Mode().Perm()
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.discarded {
		return nil, f.blame(fs.ErrClosed)
	}
	dir, _ := filepath.Split(f.target)
	if f.file, err = os.OpenFile(dir+".snn-"+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
		return nil, f.blame(err)
	}
	if old != nil {
		_ = f.file.Chmod(mode) // some file systems have no permissions
	}
	s.pending = append(s.pending, f)
	return f, nil
}

// followLinks resolves the last element of path, even to a file that does not exist yet.
func followLinks(path string) string {
	const maxLinks = 255
	for range maxLinks {
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			dir, _ := filepath.Split(path) // not Join, which would clean ".." across links
			next = dir + next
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
	if err := f.file.Sync(); err != nil {
		return f.blame(err)
	}
	f.set.mu.Lock()
	defer f.set.mu.Unlock()
	if err := f.file.Close(); err != nil {
		return f.blame(err)
	}
	if err := os.Rename(f.file.Name(), f.target); err != nil {
		return f.blame(err)
	}
	f.done = true
	// Make the rename durable too, where the system can sync a folder.
	if dir, err := os.Open(filepath.Dir(f.target)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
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
