package indexfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

var errNotRegular = errors.New("not a regular file")

// Replace makes path hold what write writes, atomically and durably: at every
// moment, through errors and crashes, path has its old contents or all of the
// new. An existing file keeps its permissions, and a symbolic link is followed.
//
// renameio does this job too, but not on Windows.
func Replace(path string, write func(io.Writer) error) error {
	path, old, err := followLinks(path)
	if err != nil {
		return err
	}
	perm := fs.FileMode(0o666) // less the umask, as with os.Create
	if old != nil {
		// A rename would put a plain file in the place of a device or a pipe.
		if !old.Mode().IsRegular() {
			return errNotRegular
		}
		perm = old.Mode().Perm()
	}

	// Not filepath.Dir and Join: they clean "link/.." into another folder.
	dir, _ := filepath.Split(path)
	f, err := os.OpenFile(dir+".snn-"+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return err
	}
	if old != nil {
		// Restore what the umask took. Some file systems have no permissions to set.
		_ = f.Chmod(perm)
	}
	err = writeAndClose(f, write)
	if err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(f.Name()))
	}
	return syncDir(dir + ".")
}

// followLinks returns the path of the file that path leads to, and a
// description of that file, which is nil if it does not exist yet.
func followLinks(path string) (string, fs.FileInfo, error) {
	const maxLinks = 40 // as on Linux
	for range maxLinks {
		info, err := os.Lstat(path)
		if errors.Is(err, fs.ErrNotExist) && path != "" {
			return path, nil, nil
		}
		if err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, info, err
		}
		target, err := os.Readlink(path)
		if err != nil {
			return "", nil, err
		}
		if !filepath.IsAbs(target) {
			dir, _ := filepath.Split(path)
			target = dir + target
		}
		path = target
	}
	return "", nil, errors.New("too many levels of symbolic links")
}

func writeAndClose(f *os.File, write func(io.Writer) error) error {
	err := write(f)
	if err == nil {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}

// syncDir makes a rename in dir durable, where the system offers a way.
func syncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	d, err := os.Open(dir)
	if errors.Is(err, fs.ErrPermission) { // a folder that we may write but not list
		return nil
	}
	if err != nil {
		return err
	}
	err = d.Sync()
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil
	}
	return errors.Join(err, d.Close())
}
