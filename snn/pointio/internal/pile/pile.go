// Package pile collects an unknown number of floats into one slice, in little
// more memory than the slice itself. Growing it with append would take two to
// three times as much.
package pile

import (
	"runtime"
	"runtime/metrics"
	"strings"
	"unsafe"
)

// Each block doubles the pile, until blocks reach their full size.
const (
	doublings  = 9
	firstBlock = 1 << 10 // values
	fullBlock  = firstBlock << doublings
)

// A Pile is a list of blocks. The zero value is empty. A pile that is not
// drained with Slice must be released.
type Pile[T float32 | float64] struct {
	blocks []block[T]
	count  int
}

type block[T float32 | float64] struct {
	values  []T
	mapping []byte // nil for a block on the Go heap
}

// Append adds a copy of values.
func (p *Pile[T]) Append(values []T) {
	for len(values) > 0 {
		if n := len(p.blocks); n == 0 || len(p.blocks[n-1].values) == cap(p.blocks[n-1].values) {
			p.blocks = append(p.blocks, newBlock[T](min(max(p.count, firstBlock), fullBlock)))
		}
		last := &p.blocks[len(p.blocks)-1]
		n := min(len(values), cap(last.values)-len(last.values))
		last.values = append(last.values, values[:n]...)
		values = values[n:]
		p.count += n
	}
}

// newBlock takes full-sized blocks straight from the operating system where it
// can, because the garbage collector would not give them back until long after
// Slice had copied them all.
func newBlock[T float32 | float64](size int) block[T] {
	if size == fullBlock {
		if mapping := mapMemory(size * int(unsafe.Sizeof(T(0)))); mapping != nil {
			return block[T]{unsafe.Slice((*T)(unsafe.Pointer(&mapping[0])), size)[:0], mapping}
		}
	}
	return block[T]{values: make([]T, 0, size)}
}

func (b *block[T]) release() {
	if b.mapping != nil {
		unmapMemory(b.mapping)
	}
	*b = block[T]{}
}

// Slice returns the values, never nil, and empties the pile.
func (p *Pile[T]) Slice() []T {
	defer p.Release()
	if p.count > fullBlock {
		defer runtime.KeepAlive(occupyUsedPages(p.count * int(unsafe.Sizeof(T(0)))))
	}
	all := make([]T, 0, p.count)
	for i := range p.blocks {
		all = append(all, p.blocks[i].values...)
		p.blocks[i].release()
	}
	return all
}

// occupyUsedPages steers the next allocation of size bytes to fresh pages. If a
// slice starts on a page that the heap has used before, make clears all of it,
// which would make it resident while every block is still held. A Builder as
// large as the heap's free space takes those pages, and does not touch them.
// A heap that may have room for the slice is left to reuse it.
func occupyUsedPages(size int) *strings.Builder {
	idle := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(idle)
	filler := new(strings.Builder)
	if n := idle[0].Value.Uint64() + idle[1].Value.Uint64(); n < uint64(size) {
		filler.Grow(int(n))
	}
	return filler
}

// Release empties the pile.
func (p *Pile[T]) Release() {
	for i := range p.blocks {
		p.blocks[i].release()
	}
	*p = Pile[T]{}
}
