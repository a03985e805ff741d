// Package shuffle is the file that a task leaves: records filed under numbered keys, so that a later task
// reads only its own share of each earlier one's.
//
// A file starts with an entry for each key, and goes on with chunks of whole records. An entry links to its
// key's last chunk, and each chunk to the one before. Every link has the checksum of what it points to.
// Numbers are in the processor's own byte order, since a file does not outlive its job.
package shuffle

import (
	"hash/crc32"
	"io"
	"unsafe"
)

type link struct {
	Offset      int64
	Length, Sum uint32
}

type entry struct {
	Last link
	// Bytes is the length of all the key's records. Sum covers the fields before it.
	Bytes  int64
	_, Sum uint32
}

const linkSize, entrySize = int(unsafe.Sizeof(link{})), int64(unsafe.Sizeof(entry{}))

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (e *entry) sum(seed uint32, key int) uint32 {
	return crc32.Update(seed+uint32(key), castagnoli, bytesOf(e)[:entrySize-4])
}

func bytesOf[T link | entry](v *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(v)), unsafe.Sizeof(*v))
}

// Plain is a type that can be written as it is in memory.
type Plain interface {
	float32 | float64 | int64 | Record
}

// Bytes returns the memory of some values.
func Bytes[T Plain](values []T) []byte {
	var zero T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), uintptr(len(values))*unsafe.Sizeof(zero))
}

// As returns a chunk as values.
func As[T Plain](chunk []byte) []T {
	var zero T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(chunk))), uintptr(len(chunk))/unsafe.Sizeof(zero))
}

// A Writer writes one file. It keeps its first error, and then writes no more.
type Writer struct {
	file    io.WriterAt
	seed    uint32
	size    int
	chunks  [][]byte
	entries []entry
	end     int64
	err     error
}

// NewWriter holds up to chunkSize bytes for each key. The seed ties the file to the task that it is from.
func NewWriter(file io.WriterAt, seed uint32, keys, chunkSize int) *Writer {
	return &Writer{file: file, seed: seed, size: chunkSize, chunks: make([][]byte, keys), entries: make([]entry, keys), end: int64(keys) * entrySize}
}

// Room returns the place of a key's next record, to be filled at once.
func (w *Writer) Room(key, size int) []byte {
	chunk := &w.chunks[key]
	if len(*chunk)+size > cap(*chunk) {
		if w.flush(key); linkSize+size > cap(*chunk) {
			*chunk = make([]byte, linkSize, max(w.size, linkSize+size))
		}
	}
	*chunk = (*chunk)[:len(*chunk)+size]
	return (*chunk)[len(*chunk)-size:]
}

// Put adds a value to a key that has only values of its type.
func Put[T Plain](w *Writer, key int, value T) {
	*(*T)(unsafe.Pointer(&w.Room(key, int(unsafe.Sizeof(value)))[0])) = value
}

func (w *Writer) flush(key int) {
	chunk, e := w.chunks[key], &w.entries[key]
	if len(chunk) <= linkSize {
		return
	}
	copy(chunk, bytesOf(&e.Last))
	e.Last, e.Bytes = link{w.end, uint32(len(chunk)), crc32.Checksum(chunk, castagnoli)}, e.Bytes+int64(len(chunk)-linkSize)
	if w.err == nil {
		_, w.err = w.file.WriteAt(chunk, w.end)
	}
	w.end, w.chunks[key] = w.end+int64(len(chunk)), chunk[:linkSize]
}

// Err returns the error so far.
func (w *Writer) Err() error { return w.err }

// Finish writes the rest.
func (w *Writer) Finish() error {
	var table []byte
	for key := range w.entries {
		w.flush(key)
		e := &w.entries[key]
		e.Sum = e.sum(w.seed, key)
		table = append(table, bytesOf(e)...)
	}
	if w.err == nil {
		_, w.err = w.file.WriteAt(table, 0)
	}
	return w.err
}
