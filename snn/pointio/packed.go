package pointio

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/gosnn/gosnn/internal/formats"
)

// asField describes a column of binary values.
func (e element) asField(name string) formats.Field {
	return formats.Field{Name: name, Single: e.fitsFloat32(), Word: e.isWord()}
}

func (e element) isWord() bool { return e.size == 8 && e.kind != 'f' }

// asCell decodes one value. A 64-bit integer gets its exact digits too.
func (e element) asCell(raw []byte) formats.Cell {
	var own [8]byte
	var value [1]float64
	copy(own[:], raw[:e.size])
	if !e.isWord() {
		decode(value[:], own[:e.size], e)
		return formats.Cell{Kind: formats.Number, Number: value[0], Single: e.fitsFloat32()}
	}
	if e.bigEndian {
		slices.Reverse(own[:])
	}
	word := binary.LittleEndian.Uint64(own[:])
	if e.kind == 'u' {
		return formats.Cell{Kind: formats.Number, Number: float64(word), Text: strconv.AppendUint(nil, word, 10)}
	}
	return formats.Cell{Kind: formats.Number, Number: float64(int64(word)), Text: strconv.AppendInt(nil, int64(word), 10)}
}

// appendCells decodes a run of values.
func (e element) appendCells(dst []formats.Cell, raw []byte) []formats.Cell {
	for ; len(raw) > 0; raw = raw[e.size:] {
		dst = append(dst, e.asCell(raw))
	}
	return dst
}
