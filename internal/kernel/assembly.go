//go:build (amd64 || arm64) && !purego && !noasm

package kernel

import "unsafe"

// What the callers of assembly share between architectures.

func address[E element](s []E) *byte { return (*byte)(unsafe.Pointer(unsafe.SliceData(s))) }

// shapes is the number of the kernels' basic variants.
const shapes = 6

// shape numbers them: each norm on open axes, and then on periodic ones.
func (b *Ball[F]) shape() uint8 { return 2*uint8(b.Norm) + uint8(Bit(b.Wraps)) }

func prefetchKernel[E Float | byte | int64](rows []E, width int, mask uint64) {
	// Past this many bytes of a row the processor's own prefetcher has caught on.
	const head = 1536
	if active != portable {
		stride := width * int(unsafe.Sizeof(E(0)))
		prefetchRows((*byte)(unsafe.Pointer(unsafe.SliceData(rows))), stride, min(stride, head), mask)
	}
}
