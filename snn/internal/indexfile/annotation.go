package indexfile

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// writeStrings writes a section of texts, each after its length, unless they are nil.
func writeStrings(e *encoder, t tag, texts []string) {
	if texts == nil {
		return
	}
	var length uint64
	for _, text := range texts {
		length += 4 + uint64(len(text))
	}
	e.section(t, length, func() {
		var chunk []byte
		for _, text := range texts {
			if chunk = append(order.AppendUint32(chunk, uint32(len(text))), text...); len(chunk) >= chunkBytes {
				e.write(chunk)
				chunk = chunk[:0]
			}
		}
		e.write(chunk)
	})
}

func (d *decoder) readStrings(length uint64) ([]string, error) {
	var payload strings.Builder // grows only as bytes arrive
	if err := d.copyPayload(&payload, length); err != nil {
		return nil, err
	}
	texts := []string{}
	for rest := payload.String(); rest != ""; {
		if len(rest) < 4 || uint64(order.Uint32([]byte(rest[:4]))) > uint64(len(rest)-4) {
			return nil, d.wrongLength(length)
		}
		end := 4 + int(order.Uint32([]byte(rest[:4])))
		if texts, rest = append(texts, rest[4:end]), rest[end:]; !utf8.ValidString(texts[len(texts)-1]) {
			return nil, fmt.Errorf("%w: %s is not UTF-8", ErrCorrupt, d.place)
		}
	}
	return texts, nil
}

func (d *decoder) readOptional(head sectionHead) (err error) {
	switch a := d.annotation; {
	case a != nil && head.Tag == tagColumns:
		a.Columns, err = d.readStrings(head.Length)
	case a != nil && head.Tag == tagLabels:
		a.Labels, err = d.readStrings(head.Length)
	default:
		err = d.copyPayload(io.Discard, head.Length)
	}
	return err
}

func (d *decoder) checkAnnotation(h Header) error {
	if a := d.annotation; a != nil && (a.Columns != nil && len(a.Columns) != int(h.Dim) || a.Labels != nil && uint64(len(a.Labels)) != h.Count) {
		return fmt.Errorf("%w: its names or labels do not fit its points", ErrCorrupt)
	}
	return nil
}
