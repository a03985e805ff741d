package pointio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/gosnn/gosnn/internal/formats"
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

// Read reads points from r, which may be a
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
	// file is nil, or the same content, to be read in any order.
	file formats.File
}

// whole returns the content to be read in any order. It holds that of a pipe in memory.
func (c *collector) whole(s source) (formats.File, error) {
	if s.file != nil {
		return s.file, nil
	}
	if c.asked.Stream != nil {
		return nil, fail(ErrFormat, "a gzipped %s file cannot be streamed: decompress it", c.p.Format)
	}
	content, err := io.ReadAll(s.Reader)
	return io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), err
}

const (
	bufferSize = 64 << 10
	magicSize  = 512
	headSize   = 16 << 10 // holds the comments before most files' first telling line
)

func read(r io.Reader, name string, opts *Options) (*Points, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	if opts.asked, _ = r.(*formats.Request); opts.asked == nil {
		opts.asked = &formats.Request{Reader: r}
	}
	if r = opts.asked.Reader; r == nil {
		return nil, fail(ErrOption, "the reader is nil")
	}
	src, head, err := open(r)
	if err != nil {
		return nil, err
	}
	if len(head) == 0 {
		return nil, fail(ErrEmpty, "the file is empty")
	}
	f := formatNamed(opts.Format)
	if f == nil {
		if f, err = detectFormat(head, name, opts); err != nil {
			return nil, err
		}
	}
	if f.decoded || f.mixed && !bytes.Contains(bytes.ToLower(head), []byte("binary")) {
		if src, err = decodeText(src, opts.Encoding); err != nil {
			return nil, err
		}
	}
	p := &Points{Format: f.name}
	c := &collector{p: p, opts: opts, asked: opts.asked}
	defer c.release()
	if err := f.read(c, src); err != nil {
		return nil, err
	}
	if err := c.finish(); err != nil {
		return nil, err
	}
	if p.Skipped > 0 && c.kept == 0 {
		return nil, fail(ErrEmpty, "no row is complete (%s skipped)", plural(p.Skipped, "row")).
			try(SettingColumns, "to choose the coordinates")
	}
	return p, nil
}

// open undoes any gzip, and returns the content with a view of its start.
func open(r io.Reader) (src source, head []byte, err error) {
	src = source{Reader: bufio.NewReaderSize(r, bufferSize), sizeBound: -1}
	if f, ok := r.(*os.File); ok {
		// Files that the kernel makes up on demand report a size of 0.
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			src.sizeBound = info.Size()
			if at, err := f.Seek(0, io.SeekCurrent); err == nil {
				src.file = io.NewSectionReader(f, at, info.Size()-at)
			}
		}
	}
	head, err = src.Peek(headSize)
	if bytes.HasPrefix(head, []byte("\x1f\x8b\x08")) && (err == nil || errors.Is(err, io.EOF)) {
		var unzipped *gzip.Reader
		if unzipped, err = gzip.NewReader(src.Reader); err != nil {
			return src, nil, gzipError(err)
		}
		src = source{Reader: bufio.NewReaderSize(gzipReader{unzipped}, bufferSize), sizeBound: -1}
		head, err = src.Peek(headSize)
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
