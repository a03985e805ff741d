package job

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/partition"
	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn/pointio"
)

// scatter files the points of some files under their blocks.
func (t *task[T]) scatter(share Share) error {
	set, read := &t.Sets[share.Set], &points[T]{dim: t.Dim}
	size := read.recordSize()
	for number := share.From; number < share.To; number++ {
		source, next := &set.Files[number], int64(0)
		if err := source.checkUnchanged(); err != nil {
			return err
		}
		skipTo := func(row int64) {
			for ; next < row; next++ {
				shuffle.Put(t.out, skippedKey, source.FirstID+next)
			}
		}
		_, err := t.read(set, number, func(chunk *formats.Chunk) error {
			if chunk.End > source.Rows || chunk.Dim != t.Dim && len(chunk.Rows) > 0 {
				return fmt.Errorf("%s has changed since the job was planned", source.Path)
			}
			read.rows = convert(read.rows, chunk.Doubles)
			for i, row := range chunk.Rows {
				skipTo(row)
				next++
				id := source.FirstID + row
				block, rim := t.Blocks.Locate(partition.KeyOf(&t.Blocks.Keys, &t.key, read.row(i)), id)
				key := interiorKey(block)
				if rim {
					key = rimKey(block)
				}
				if encode(t.out.Room(key, size), id, read.row(i)); set.Labelled {
					encodeLabel(t.out.Room(labelsKey, labelHead+len(chunk.Labels[i])), id, chunk.Labels[i])
				}
			}
			return cmp.Or(t.out.Err(), t.ctx.Err())
		})
		if skipTo(source.Rows); err != nil && !errors.Is(err, pointio.ErrEmpty) {
			return err
		}
	}
	return nil
}

const labelHead = 12

func encodeLabel(record []byte, id int64, label string) {
	binary.NativeEndian.PutUint64(record, uint64(id))
	binary.NativeEndian.PutUint32(record[8:], uint32(len(label)))
	copy(record[labelHead:], label)
}

func decodeLabel(chunk []byte) (id int64, label, rest []byte) {
	end := labelHead + binary.NativeEndian.Uint32(chunk[8:])
	return int64(binary.NativeEndian.Uint64(chunk)), chunk[labelHead:end], chunk[end:]
}
