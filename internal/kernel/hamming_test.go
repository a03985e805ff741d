package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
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

func TestCloseBytes(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 200 {
			words, blocks, norm, noise := 1+rng.IntN(5), 1+rng.IntN(3), []Term{Absolutes, Largest}[trial%2], uint64(1<<rng.IntN(9)-1)*0x0101010101010101
			stride := blocks*BlockSize + rng.IntN(9)
			q, columns := guarded[uint64](t, words), guarded[uint64](t, (words-1)*stride+blocks*BlockSize)
			distances := make([]int, blocks*BlockSize)
			for w := range q {
				q[w] = rng.Uint64()
				for i := range distances {
					columns[w*stride+i] = q[w] ^ rng.Uint64()&noise
					for shift := 0; shift < 64; shift += 8 {
						gap := int(uint8(q[w]>>shift)) - int(uint8(columns[w*stride+i]>>shift))
						if gap = max(gap, -gap); norm == Absolutes {
							gap += distances[i]
						}
						distances[i] = max(distances[i], gap)
					}
				}
			}
			for _, r := range []int{0, distances[0], max(distances[1]-1, 0), 1 << 30} {
				masks := guarded[uint64](t, blocks)
				CloseBytes(masks, norm, q, columns, stride, r)
				for i, distance := range distances {
					if masks[i/BlockSize]>>(i%BlockSize)&1 != Bit(distance <= r) {
						t.Fatalf("norm %d: a point at %d is misjudged at %d", norm, distance, r)
					}
				}
			}
		}
	})
}

func TestDistancesPastSixteenBits(t *testing.T) {
	eachKernel(t, func(t *testing.T, _ *rand.Rand) {
		const words = 1025
		masks, q, columns := make([]uint64, 1), slices.Repeat([]uint64{math.MaxUint64}, words), make([]uint64, words*BlockSize)
		for _, r := range []int{1<<16 - 2, 1<<16 - 1, 64 * words, 8 * 255 * words} {
			if CloseHashes(masks, q, columns, BlockSize, r); masks[0] != -Bit(r >= 64*words) {
				t.Errorf("CloseHashes within %d marks %x", r, masks[0])
			}
			if CloseBytes(masks, Absolutes, q, columns, BlockSize, r); masks[0] != -Bit(r >= 8*255*words) {
				t.Errorf("CloseBytes within %d marks %x", r, masks[0])
			}
		}
	})
}
