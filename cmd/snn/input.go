package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"

	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn"
)

// input is an open file whose first bytes have been looked at.
type input struct {
	io.Reader // from the start
	name      string
	file      *os.File // nil for standard input
	regular   bool
	gzipped   bool
	head      []byte // decompressed
	size      int64  // of a regular file
	// annotation is that of an index, once it has been read.
	annotation formats.Annotation
}

func (a *app) open(path string) (*input, error) {
	in := &input{Reader: a.stdin, name: "standard input"}
	if path != stdio {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		in = &input{Reader: f, name: path, file: f}
		if info, err := f.Stat(); err == nil {
			in.regular, in.size = info.Mode().IsRegular(), info.Size()
			if info.IsDir() {
				in.close()
				return nil, fmt.Errorf("%s is a folder, not a file: only --work reads one", path)
			}
		}
	}
	if err := in.peek(); err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

func (in *input) close() {
	if in.file != nil {
		_ = in.file.Close() // only read
	}
}

// peek fills head, and then rewinds.
func (in *input) peek() error {
	const headSize = 4096 // holds an index's header
	var seen bytes.Buffer
	recorded := io.TeeReader(in.Reader, &seen)
	var err error
	if in.head, err = io.ReadAll(io.LimitReader(recorded, headSize)); err != nil {
		return err
	}
	// Faults in the gzip data are left for the real read to report.
	if unzipped, err := gzip.NewReader(io.MultiReader(bytes.NewReader(in.head), recorded)); err == nil {
		in.gzipped = true
		in.head, _ = io.ReadAll(io.LimitReader(unzipped, headSize))
	}
	switch {
	case in.regular: // the readers use a real file's size to check what its header claims
		_, err = in.file.Seek(-int64(seen.Len()), io.SeekCurrent)
	case !in.gzipped && len(in.head) < headSize: // a terminal would wait for a second end of file
		in.Reader = &seen
	default:
		in.Reader = io.MultiReader(&seen, in.Reader)
	}
	return err
}

// isIndex goes by the name too, so that a damaged index is not parsed as points.
func (in *input) isIndex() bool {
	return bytes.HasPrefix(in.head, []byte("\x89SNN")) || hasSuffix(in.name, ".snn") || hasSuffix(in.name, ".snn.gz")
}

func (in *input) readIndex(opts ...snn.Option) (engine, error) {
	// A trial on the head alone tells the float type, which a stream can be asked only once.
	if _, err := snn.Read[float32](bytes.NewReader(in.head)); errors.Is(err, snn.ErrFloatType) {
		return doubleEngine(readIndexAs[float64](in, opts))
	}
	return singleEngine(readIndexAs[float32](in, opts))
}

func readIndexAs[T snn.Float](in *input, opts []snn.Option) (ix *snn.Index[T], err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", in.name, err)
		}
	}()
	r := &formats.IndexReader{Reader: in.Reader, Size: -1}
	defer func() { in.annotation = r.Annotation }()
	if in.gzipped {
		if r.Reader, err = gzip.NewReader(in.Reader); err != nil {
			return nil, err
		}
	} else if in.regular {
		r.Size = in.size
	}
	if ix, err = snn.Read[T](r, opts...); err != nil {
		return nil, err
	}
	// Reading on to the end also verifies gzip's checksum.
	if n, err := io.Copy(io.Discard, io.LimitReader(r, 1)); err != nil {
		return nil, err
	} else if n > 0 {
		return nil, fmt.Errorf("%w: bytes follow its end", snn.ErrCorrupt)
	}
	return ix, nil
}
