package indexfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strings"

	"github.com/gosnn/gosnn/internal/formats"
)

// A decoder reads a file's framing: the preamble, section heads and checksums.
type decoder struct {
	r      io.Reader
	size   int64 // or UnknownSize
	offset int64
	crc    uint32
	buf    []byte
	ahead  *sectionHead // read, but not yet opened
	place  string       // where in the file we are, for errors
	// annotation is nil unless it is wanted.
	annotation *formats.Annotation
}

func (d *decoder) preamble() error {
	d.place = "the preamble"
	got, err := d.next(len(magic))
	if !strings.HasPrefix(magic, string(got)) {
		if strings.HasPrefix(string(got), magic[:4]) {
			return fmt.Errorf("%w: its signature is altered, as by a transfer in text mode", ErrCorrupt)
		}
		return ErrNotIndex
	}
	if err != nil {
		return err
	}
	var v uint32
	if err := readChecked(d, &v); err != nil {
		return err
	}
	switch {
	case v > version:
		return fmt.Errorf("%w: it has format version %d, and this release reads up to %d", ErrVersion, v, version)
	case v == 0:
		return fmt.Errorf("%w: there is no format version 0", ErrCorrupt)
	}
	return nil
}

// open skips optional sections up to the wanted one, and returns its length.
func (d *decoder) open(want tag) (uint64, error) {
	head, err := d.peek()
	if d.ahead = nil; err == nil && head.Tag != want {
		err = fmt.Errorf("%w: %s stands where %q belongs", ErrCorrupt, d.place, want[:])
	}
	return head.Length, err
}

// peek skips optional sections, and returns the head of the next known one, which open will take.
func (d *decoder) peek() (head sectionHead, _ error) {
	for d.ahead == nil {
		d.place = "the head of a section"
		if err := readChecked(d, &head); err != nil {
			return head, err
		}
		d.place = fmt.Sprintf("section %q", head.Tag[:])
		if d.size != UnknownSize {
			if left := uint64(max(0, d.size-d.offset)); head.Length > left {
				return head, fmt.Errorf("%w: %s needs %d bytes, and %d are left", ErrTruncated, d.place, head.Length, left)
			}
		}
		switch {
		case head.Tag.known():
			d.ahead = &head
			return head, nil
		case !head.Tag.optional():
			return head, fmt.Errorf("%w: %s is required, and unknown to this one", ErrVersion, d.place)
		}
		if err := d.readOptional(head); err != nil {
			return head, err
		}
	}
	return *d.ahead, nil
}

func (d *decoder) copyPayload(dst io.Writer, length uint64) error {
	for length > 0 {
		n := min(length, chunkBytes)
		p, err := d.next(int(n))
		if err == nil {
			_, err = dst.Write(p)
		}
		if err != nil {
			return err
		}
		length -= n
	}
	return d.checksum()
}

// readChecked reads a value and the checksum that follows it.
func readChecked[V uint32 | sectionHead | Header](d *decoder, v *V) error {
	p, err := d.next(binary.Size(v))
	if err != nil {
		return err
	}
	if _, err := binary.Decode(p, order, v); err != nil {
		return err
	}
	return d.checksum()
}

func (d *decoder) checksum() error {
	p, err := d.fill(4)
	if err != nil {
		return err
	}
	if order.Uint32(p) != d.crc {
		return fmt.Errorf("%w: wrong checksum for %s, at byte %d", ErrCorrupt, d.place, d.offset-4)
	}
	return nil
}

// next is fill for the bytes that checksums cover.
func (d *decoder) next(n int) ([]byte, error) {
	p, err := d.fill(n)
	d.crc = crc32.Update(d.crc, crc32.IEEETable, p)
	return p, err
}

// fill returns the next n bytes, or fewer and an error. They last until the next call.
func (d *decoder) fill(n int) ([]byte, error) {
	if len(d.buf) < n {
		d.buf = make([]byte, n)
	}
	n, err := io.ReadFull(d.r, d.buf[:n])
	d.offset += int64(n)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = fmt.Errorf("%w: it ends after %d bytes, in %s", ErrTruncated, d.offset, d.place)
	}
	return d.buf[:n], err
}
