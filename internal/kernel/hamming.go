package kernel

import "math/bits"

// CloseHashes marks in masks[b] those hashes of block b that differ from q in at most r bits. Word w of hash
// i is columns[w*stride+i].
func CloseHashes(masks, q, columns []uint64, stride, r int) {
	if len(masks) > 0 {
		needMatrix(columns, len(q), len(masks)*BlockSize, stride)
		hammingKernel(masks, q, columns, stride, r)
	}
}

func hammingGo(masks, q, columns []uint64, stride, r int) {
	for b := range masks {
		var counts [BlockSize]int
		for w, word := range q {
			for i, other := range (*[BlockSize]uint64)(columns[w*stride+b*BlockSize:]) {
				counts[i] += bits.OnesCount64(word ^ other)
			}
		}
		var mask uint64
		for i, count := range &counts {
			mask |= Bit(count <= r) << i
		}
		masks[b] = mask
	}
}
