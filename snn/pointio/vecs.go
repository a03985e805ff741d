package pointio

import (
	"encoding/binary"
	"errors"
	"io"
	"strconv"
)

const vecsPrefix = 4 // bytes before each row, which hold its length

func vecsReader(e element) reader {
	return arrayReader(func(src source) (array, error) { return peekVecs(src, e) })
}

func peekVecs(src source, e element) (array, error) {
	prefix, err := src.Peek(vecsPrefix)
	if err != nil {
		return array{}, cutShort(err, "row 0")
	}
	cols := int32(binary.LittleEndian.Uint32(prefix))
	if cols < 1 || cols > maxColumns {
		kind := ErrFormat
		if cols > 0 {
			kind = ErrTooLarge
		}
		return array{}, fail(kind, "row 0 claims %d columns, where 1 to %d are allowed", cols, maxColumns).
			try(SettingFormat, "if the file has another format")
	}
	return array{element: e, cols: int(cols), vecs: true}, nil
}

func readVecsPrefix(src source, row, cols int) (more bool, err error) {
	prefix, err := src.Peek(vecsPrefix)
	if len(prefix) == 0 && errors.Is(err, io.EOF) {
		return false, nil
	}
	if err != nil {
		return false, cutShort(err, "row "+strconv.Itoa(row))
	}
	if n := int32(binary.LittleEndian.Uint32(prefix)); int(n) != cols {
		return false, fail(ErrFormat, "row %d claims %d columns, but row 0 has %d", row, n, cols).
			try(SettingFormat, "if the file has another format")
	}
	_, err = src.Discard(vecsPrefix)
	return err == nil, err
}
