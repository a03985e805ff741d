package kernel

// CloseBytes is [CloseHashes] for points of eight unsigned bytes to a word: it marks those within r of q in a
// norm, which is Absolutes or Largest. r is from 0 to 2³⁰.
func CloseBytes(masks []uint64, norm Term, q, columns []uint64, stride, r int) {
	if len(masks) > 0 && len(q) > 0 {
		needMatrix(columns, len(q), len(masks)*BlockSize, stride)
		closeBytesKernel(masks, norm, q, columns, stride, r)
	}
}

func closeBytesGo(masks []uint64, norm Term, q, columns []uint64, stride, r int) {
	// Every other byte of a word makes four lanes of 16 bits.
	const ones, bytes, signs = 0x0001000100010001, 0x00ff00ff00ff00ff, 0x0100010001000100
	gaps := func(x, y uint64) uint64 {
		difference := x&bytes | signs - y&bytes
		negative := ^difference >> 8 & ones
		return (difference^negative*0xff)&bytes + negative
	}
	headroom := uint64(255-min(r, 255)) * ones // takes a gap above r into the next byte
	for block := range masks {
		var sums [BlockSize]uint64
		for w, word := range q {
			for i, x := range columns[w*stride+block*BlockSize:][:BlockSize] {
				even, odd := gaps(x, word), gaps(x>>8, word>>8)
				if norm == Largest {
					sums[i] |= ((even + headroom) | (odd + headroom)) & signs
					continue
				}
				sums[i] += (even + odd) * ones >> 48
			}
		}
		masks[block] = 0
		for i, sum := range sums {
			masks[block] |= Bit(sum == 0 || norm == Absolutes && sum <= uint64(r)) << i
		}
	}
}
