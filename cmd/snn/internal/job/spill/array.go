// Package spill has what the merge keeps for every point of a job: bits in memory, and numbers and text that
// go to a scratch file once they outgrow their share of it.
package spill

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
)

const pageLength = 512

// An Array is endless, and starts as zeros. It keeps its first error, after which its values are wrong.
type Array struct {
	file shuffle.Scratch
	// Page n can only be in slot n mod len(slots).
	slots []*page
	err   error
}

type page struct {
	number int64
	dirty  bool
	values []int64
}

// NewArray holds up to the given bytes.
func NewArray(file shuffle.Scratch, bytes int64) *Array {
	return &Array{file: file, slots: make([]*page, max(bytes/(8*pageLength+64), 1))}
}

func (a *Array) page(number int64) *page {
	slot := &a.slots[number%int64(len(a.slots))]
	if *slot == nil {
		*slot = &page{number: number, values: make([]int64, pageLength)}
	}
	p := *slot
	if p.number == number {
		return p
	}
	bytes := shuffle.Bytes(p.values)
	if p.dirty && a.err == nil {
		_, a.err = a.file.WriteAt(bytes, p.number*8*pageLength)
	}
	if clear(bytes); a.err == nil {
		if _, err := a.file.ReadAt(bytes, number*8*pageLength); !errors.Is(err, io.EOF) {
			a.err = err
		}
	}
	p.number, p.dirty = number, false
	return p
}

// At returns element i.
func (a *Array) At(i int64) int64 { return a.page(i / pageLength).values[i%pageLength] }

// Set changes element i.
func (a *Array) Set(i, value int64) {
	p := a.page(i / pageLength)
	p.values[i%pageLength], p.dirty = value, true
}

// Err returns the error so far.
func (a *Array) Err() error { return a.err }

// Texts has a text for each of a known number of ids.
type Texts struct {
	// The array starts with each text's place in it. There it has its length, and then its bytes.
	*Array
	end  int64
	text []byte
}

// NewTexts takes over an empty array.
func NewTexts(a *Array, ids int64) *Texts { return &Texts{Array: a, end: ids} }

// Put gives an id its text.
func (t *Texts) Put(id int64, text []byte) {
	t.Set(id, t.end)
	t.Set(t.end, int64(len(text)))
	t.end++
	for part := range slices.Chunk(text, 8) {
		var word [8]byte
		copy(word[:], part)
		t.Set(t.end, int64(binary.LittleEndian.Uint64(word[:])))
		t.end++
	}
}

// Of returns an id's text.
func (t *Texts) Of(id int64) string {
	at := t.At(id)
	length := t.At(at)
	if t.err != nil {
		return ""
	}
	for t.text = t.text[:0]; int64(len(t.text)) < length; {
		at++
		t.text = binary.LittleEndian.AppendUint64(t.text, uint64(t.At(at)))
	}
	return string(t.text[:length])
}
