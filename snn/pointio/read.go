package pointio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
)

// ReadFile reads the points in the named file. If the file cannot be opened,
// the error is that of [os.Open].
func ReadFile(path string, opts Options) (*Points, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return Read(f, path, opts)
}

// Read reads points from r, to its end and without seeking, so r may be a
// pipe. The name, which may be empty, appears in messages, and its extension
// identifies a format that the content does not. Any error is an [*Error].
func Read(r io.Reader, name string, opts Options) (*Points, error) {
	p, err := read(r, name, &opts)
	if err != nil {
		var e *Error
		if !errors.As(err, &e) {
			e = fail(err, "%v", err)
		}
		e.File = name
		return nil, e
	}
	for i := range p.Notes {
		p.Notes[i].File = name
	}
	return p, nil
}

// source is a file's content, decompressed.
type source struct {
	*bufio.Reader
	sizeBound int64 // the content is no longer than this; -1 if unknown
}

const (
	bufferSize = 64 << 10
	magicSize  = 512
)

func read(r io.Reader, name string, opts *Options) (*Points, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	if r == nil {
		return nil, fail(ErrOption, "the reader is nil")
	}
	src, head, err := open(r)
	if err != nil {
		return nil, err
	}
	if len(head) == 0 {
		return nil, fail(ErrEmpty, "the file is empty")
	}
	p := &Points{Format: opts.Format}
	if p.Format == "" {
		if p.Format, err = detectFormat(head, name); err != nil {
			return nil, err
		}
	}
	if err := readerOf(p.Format)(p, src, opts); err != nil {
		return nil, err
	}
	if p.Skipped > 0 && p.Len() == 0 {
		return nil, fail(ErrEmpty, "no row is complete (%s skipped)", plural(p.Skipped, "row")).
			try(SettingColumns, "to choose the coordinates")
	}
	return p, nil
}

// open undoes any gzip, and returns the content with a view of its start.
func open(r io.Reader) (src source, head []byte, err error) {
	src = source{bufio.NewReaderSize(r, bufferSize), -1}
	if f, ok := r.(*os.File); ok {
		// Files that the kernel makes up on demand report a size of 0.
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			src.sizeBound = info.Size()
		}
	}
	head, err = src.Peek(magicSize)
	if bytes.HasPrefix(head, []byte("\x1f\x8b\x08")) && (err == nil || errors.Is(err, io.EOF)) {
		var unzipped *gzip.Reader
		if unzipped, err = gzip.NewReader(src.Reader); err != nil {
			return src, nil, gzipError(err)
		}
		src = source{bufio.NewReaderSize(gzipReader{unzipped}, bufferSize), -1}
		head, err = src.Peek(magicSize)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return src, head, err
}

// gzipReader tells a damaged archive from a short or damaged file inside it.
type gzipReader struct{ r *gzip.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error {
	return fail(errors.Join(ErrFormat, err), "the gzip data is damaged or cut short (%v)", err)
}
