package indexfile

import (
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"
)

// Write writes c to w, and returns the number of bytes written.
func Write[T Float](w io.Writer, c Contents[T]) (int64, error) {
	e := &encoder{w: w}
	e.write(order.AppendUint32([]byte(magic), version))
	e.checksum()

	h := Header{
		FloatBits: uint16(8 * sizeOf[T]()),
		Metric:    c.Metric,
		Dim:       uint32(c.Dim),
		Count:     uint64(len(c.IDs)),
		NextID:    uint64(c.NextID),
	}
	e.section(tagHeader, uint64(binary.Size(h)), func() { writeValue(e, h) })
	writeFloats(e, tagPeriod, c.Period)
	if c.Cell != nil {
		writeFloats(e, tagCell, c.Cell)
	}
	writeFloats(e, tagPoints, c.Points)
	e.section(tagIDs, 8*h.Count, func() {
		for ids := range slices.Chunk(c.IDs, chunkBytes/8) {
			e.buf = e.buf[:0]
			for _, id := range ids {
				e.buf = order.AppendUint64(e.buf, uint64(id))
			}
			e.write(e.buf)
		}
	})
	writeStrings(e, tagColumns, c.Columns)
	writeStrings(e, tagLabels, c.Labels)
	e.section(tagEnd, 0, func() {})
	return e.written, e.err
}

// An encoder keeps the running checksum, and writes nothing after its first error.
type encoder struct {
	w       io.Writer
	buf     []byte
	crc     uint32
	written int64
	err     error
}

func (e *encoder) section(t tag, length uint64, payload func()) {
	writeValue(e, sectionHead{t, length})
	e.checksum()
	payload()
	e.checksum()
}

func writeFloats[T Float](e *encoder, t tag, values []T) {
	size := sizeOf[T]()
	e.section(t, uint64(len(values))*uint64(size), func() {
		for chunk := range slices.Chunk(values, chunkBytes/size) {
			writeValue(e, chunk)
		}
	})
}

// writeValue writes v, which must have a fixed size.
func writeValue[V any](e *encoder, v V) {
	if e.err == nil {
		e.buf, e.err = binary.Append(e.buf[:0], order, v)
		e.write(e.buf)
	}
}

func (e *encoder) write(p []byte) {
	e.crc = crc32.Update(e.crc, crc32.IEEETable, p)
	e.emit(p)
}

// checksum stays out of the running sum: a CRC fed its own value ends in a
// constant, which would cut each section loose from those before it.
func (e *encoder) checksum() { e.emit(order.AppendUint32(e.buf[:0], e.crc)) }

func (e *encoder) emit(p []byte) {
	if e.err != nil {
		return
	}
	n, err := e.w.Write(p)
	if err == nil && n < len(p) {
		err = io.ErrShortWrite
	}
	e.written += int64(n)
	e.err = err
}
