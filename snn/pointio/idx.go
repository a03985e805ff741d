package pointio

import (
	"encoding/binary"
	"io"
)

var idxElements = map[byte]element{
	0x08: {'u', 1, true}, 0x09: {'i', 1, true}, 0x0b: {'i', 2, true},
	0x0c: {'i', 4, true}, 0x0d: {'f', 4, true}, 0x0e: {'f', 8, true},
}

func isIDX(head []byte) bool {
	return len(head) >= 4 && head[0] == 0 && head[1] == 0 && idxElements[head[2]].supported() && head[3] > 0
}

func readIDXHeader(r source) (array, error) {
	var magic [4]byte
	if _, err := io.ReadFull(r, magic[:]); err != nil {
		return array{}, cutShort(err, "its header")
	}
	if !isIDX(magic[:]) {
		return array{}, fail(ErrFormat, "this is not an IDX file")
	}
	shape := make([]uint64, magic[3])
	for i := range shape {
		var size [4]byte
		if _, err := io.ReadFull(r, size[:]); err != nil {
			return array{}, cutShort(err, "its header")
		}
		shape[i] = uint64(binary.BigEndian.Uint32(size[:]))
	}
	a := array{element: idxElements[magic[2]]}
	err := a.setShape(shape)
	return a, err
}
