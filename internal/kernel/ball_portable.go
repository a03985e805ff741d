package kernel

import "math/bits"

// The portable twins of the ball kernels. Euclidean on open axes has loops of its own, free of branches.

func (b *Ball[F]) isPlain() bool { return b.Norm == Squares && !b.Wraps }

func (b *Ball[F]) add(sum, gap F) F {
	switch b.Norm {
	case Squares:
		return sum + gap*gap
	case Absolutes:
		return sum + gap
	}
	return max(sum, gap)
}

// addGap adds the term for a signed difference along an axis.
func (b *Ball[F]) addGap(sum F, axis int, gap F) F {
	if gap = max(gap, -gap); b.Wraps {
		gap = min(gap, b.Period[axis]-gap)
	}
	return b.add(sum, gap)
}

// leastGap is the distance along an axis from x to an extended ball's box.
func (b *Ball[F]) leastGap(axis int, x F) F {
	below, above := x-b.Upper[axis], b.Center[axis]-x
	if b.Wraps {
		return max(min(max(below, above), b.Period[axis]+min(below, above)), 0)
	}
	return max(below, above, 0)
}

func boxesGo[F, S Float](out *[FrameSize]F, b *Ball[F], node []S) (touched, inside uint16) {
	var near, far [FrameSize]F
	for axis, center := range b.Center[:b.Dims] {
		upper := center
		if b.Extended {
			upper = b.Upper[axis]
		}
		bounds := (*[2 * FrameSize]S)(node[axis*2*FrameSize:])
		if b.isPlain() {
			for i := range near {
				// The gaps are negated, since min is cheaper than max.
				least := min(upper-F(bounds[i]), F(bounds[FrameSize+i])-center, 0)
				most := min(F(bounds[i])-upper, center-F(bounds[FrameSize+i]))
				near[i], far[i] = near[i]+least*least, far[i]+most*most
			}
			continue
		}
		for i := range near {
			below, above := F(bounds[i])-upper, center-F(bounds[FrameSize+i])
			least, most := max(below, above), -min(below, above)
			if b.Wraps {
				least, most = min(least, b.Period[axis]-most), min(most, b.Period[axis]-least)
			}
			near[i], far[i] = b.add(near[i], max(least, 0)), b.add(far[i], most)
		}
	}
	if out != nil {
		*out = near
	}
	touched = uint16(atMostGo(near[:], b.Outer))
	return touched, uint16(atMostGo(far[:], b.Inner)) & touched
}

func pointsGo[F, S Float](hits []Hit, out *[BlockSize]F, b *Ball[F], columns []S, stride int, blocks uint16, first, query int32) []Hit {
	count, hits := len(hits), hits[:len(hits)+FrameSize]
	var sums [BlockSize]F
	for ; blocks != 0; blocks &= blocks - 1 {
		block := bits.TrailingZeros16(blocks)
		if b.Extended {
			boxSums(sums[:], b, columns[block*BlockSize:], stride)
		} else {
			pointSums(sums[:], b, &b.Center, columns[block*BlockSize:], stride)
		}
		maybe, sure := atMostGo(sums[:], b.Outer), uint64(0)
		if maybe != 0 && !b.Extended {
			sure = atMostGo(sums[:], b.Inner) & maybe
		}
		hits[count] = Hit{Block: first + int32(block), Query: query, Maybe: maybe, Sure: sure}
		count += int(Bit(maybe != 0))
	}
	if out != nil {
		*out = sums
	}
	return hits[:count]
}

// pointSums sets sums to those between a center and the first points of some columns.
func pointSums[F, S Float](sums []F, b *Ball[F], center *[BallDims]F, columns []S, stride int) {
	done, x, y, z := 0, center[0], center[1], center[2]
	switch xs := columns[:len(sums)]; {
	case b.isPlain() && b.Dims >= 3:
		ys, zs := columns[stride:][:len(sums)], columns[2*stride:][:len(sums)]
		for i := range sums {
			dx, dy, dz := x-F(xs[i]), y-F(ys[i]), z-F(zs[i])
			sums[i] = dx*dx + dy*dy + dz*dz
		}
		done = 3
	case b.isPlain() && b.Dims == 2:
		ys := columns[stride:][:len(sums)]
		for i := range sums {
			dx, dy := x-F(xs[i]), y-F(ys[i])
			sums[i] = dx*dx + dy*dy
		}
		done = 2
	default:
		clear(sums)
	}
	for axis := done; axis < int(b.Dims); axis++ {
		x, xs := center[axis], columns[axis*stride:][:len(sums)]
		if b.isPlain() {
			for i := range sums {
				sums[i] += (x - F(xs[i])) * (x - F(xs[i]))
			}
			continue
		}
		for i := range sums {
			sums[i] = b.addGap(sums[i], axis, x-F(xs[i]))
		}
	}
}

// boxSums is pointSums from an extended ball's box.
func boxSums[F, S Float](sums []F, b *Ball[F], columns []S, stride int) {
	clear(sums)
	for axis, lower := range b.Center[:b.Dims] {
		upper, xs := b.Upper[axis], columns[axis*stride:][:len(sums)]
		if b.isPlain() {
			for i := range sums {
				gap := min(upper-F(xs[i]), F(xs[i])-lower, 0)
				sums[i] += gap * gap
			}
			continue
		}
		for i := range sums {
			sums[i] = b.add(sums[i], b.leastGap(axis, F(xs[i])))
		}
	}
}
