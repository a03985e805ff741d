package pointio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/gosnn/gosnn/internal/npy"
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
// identifies fvecs, bvecs and ivecs. Any error is an [*Error].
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
	if p.Format == Text {
		err = readText(p, src.Reader, opts)
	} else {
		err = readBinary(p, src, opts)
	}
	if err != nil {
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

// foreignFormats are those that people are likely to try, by their first bytes.
var foreignFormats = []struct{ magic, advice string }{
	{"\x89HDF\r\n", "an HDF5 file: save its array as .npy"},
	{"PK\x03\x04", "a zip archive, such as .xlsx or .npz: save the table as CSV, or unzip it"},
	{"\xd0\xcf\x11\xe0", "an Excel .xls file: save the table as CSV"},
	{"PAR1\x15", "a Parquet file: save the table as CSV or .npy"},
	{"MATLAB 5.0 MAT", "a MATLAB file: save the matrix as CSV"},
	{"\x89SNN\r\n", "a saved index, not a file of points"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: decompress it first"},
	{"\xfd7zXZ\x00", "compressed with xz: decompress it first"},
	{"BZh91AY&SY", "compressed with bzip2: decompress it first"},
}

func detectFormat(head []byte, name string) (Format, error) {
	if bytes.HasPrefix(head, []byte(npy.Magic)) {
		return NPY, nil
	}
	for _, f := range foreignFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return "", fail(ErrFormat, "this is %s", f.advice)
		}
	}
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	switch format := Format(strings.TrimPrefix(extension, ".")); {
	case format == Fvecs, format == Bvecs, format == Ivecs, format == NPY:
		return format, nil
	case isIDX(head):
		return IDX, nil
	case isText(head):
		return Text, nil
	}
	return "", fail(ErrAmbiguous, "this is binary data, but neither .npy nor IDX").
		try(SettingFormat, "if it is fvecs, bvecs or ivecs")
}
