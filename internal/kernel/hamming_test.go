package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestCloseHashes(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for _, words := range []int{1, 2, 5, 64} {
			const blocks, stride = 3, 200
			masks, q, columns := guarded[uint64](t, blocks), guarded[uint64](t, words), guarded[uint64](t, (words-1)*stride+blocks*BlockSize)
			for _, values := range [][]uint64{q, columns} {
				for i := range values {
					values[i] = rng.Uint64()
				}
			}
			for w, word := range q {
				columns[w*stride+7], columns[w*stride+130] = word, ^word
			}
			for _, r := range []int{-1, 0, 32 * words, 64*words - 1, math.MaxInt} {
				CloseHashes(masks, q, columns, stride, r)
				for i := range blocks * BlockSize {
					distance := 0
					for w, word := range q {
						distance += bits.OnesCount64(word ^ columns[w*stride+i])
					}
					if got := masks[i/BlockSize]>>(i%BlockSize)&1 != 0; got != (distance <= r) {
						t.Fatalf("%d words, radius %d: hash %d at distance %d is marked %t", words, r, i, distance, got)
					}
				}
			}
		}
	})
}
