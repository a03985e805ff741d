package shuffle

import (
	"errors"
	"hash/crc32"
	"io"
)

// ErrDamaged is about a file that has changed since it was written, or is another task's.
var ErrDamaged = errors.New("the file is damaged")

// A Reader reads a file with the seed that it was written with.
type Reader struct {
	File io.ReaderAt
	Seed uint32
}

func (r Reader) readAt(dst []byte, offset int64) error {
	_, err := r.File.ReadAt(dst, offset)
	if errors.Is(err, io.EOF) {
		return ErrDamaged
	}
	return err
}

func (r Reader) entry(key int) (e entry, err error) {
	if err = r.readAt(bytesOf(&e), int64(key)*entrySize); err == nil && e.Sum != e.sum(r.Seed, key) {
		err = ErrDamaged
	}
	return e, err
}

// Size returns the bytes of a key's records.
func (r Reader) Size(key int) (int64, error) {
	e, err := r.entry(key)
	return e.Bytes, err
}

// Each hands fn a key's records, a chunk at a time and the last chunk first, in a buffer that it grows.
func (r Reader) Each(key int, buffer *[]byte, fn func(chunk []byte) error) error {
	e, err := r.entry(key)
	for next := e.Last; next.Length > 0 && err == nil; {
		if int(next.Length) > cap(*buffer) {
			*buffer = make([]byte, next.Length)
		}
		chunk := (*buffer)[:next.Length]
		if err := r.readAt(chunk, next.Offset); err != nil {
			return err
		}
		if crc32.Checksum(chunk, castagnoli) != next.Sum {
			return ErrDamaged
		}
		copy(bytesOf(&next), chunk)
		err = fn(chunk[linkSize:])
	}
	return err
}
