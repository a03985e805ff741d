package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// Small integers make every sum exact, so fused and unfused kernels agree on the boundary too.
func integers[F Float](t *testing.T, rng *rand.Rand, n int) []F {
	s := guarded[F](t, n)
	for i := range s {
		s[i] = F(rng.IntN(8))
	}
	return s
}

func TestBall(t *testing.T) {
	eachKernel(t, testBall[float32, float32])
	eachKernel(t, testBall[float64, float32])
	eachKernel(t, testBall[float64, float64])
}

func testBall[F, S Float](t *testing.T, rng *rand.Rand) {
	for trial := range 100 {
		dims := 1 + trial%BallDims
		b := Ball[F]{Dims: int32(dims), Norm: Term(rng.IntN(3))}
		b.Wraps = rng.IntN(2) == 0
		for axis := range dims {
			b.Center[axis], b.Period[axis] = F(rng.IntN(8)), []F{8, F(math.Inf(1))}[rng.IntN(2)]
		}
		for axis := range dims {
			b.Upper[axis] = min(b.Center[axis]+F(rng.IntN(2)), 7)
		}
		b.Extended, b.Inner = trial%3 == 0, F(rng.IntN([]int{12 * dims, 4 * dims, 8}[b.Norm]))
		b.Outer = b.Inner + F(rng.IntN(3))

		if trial%7 == 0 {
			b.Inner = -1
		}
		node := integers[S](t, rng, 2*FrameSize*dims)
		for at := range node {
			if at/FrameSize%2 == 1 {
				node[at] = min(node[at-FrameSize]+S(rng.IntN(3)), 7)
			}
		}
		var near, wantNear [FrameSize]F
		touched, inside := Boxes(&near, &b, node)
		if wantTouched, wantInside := boxesGo(&wantNear, &b, node); touched != wantTouched || inside != wantInside || near != wantNear {
			t.Fatalf("Boxes of %+v: got %b %b %v, want %b %b %v", b, touched, inside, near, wantTouched, wantInside, wantNear)
		}

		const stride = FrameSize*BlockSize + 3
		columns, blocks := integers[S](t, rng, stride*dims-3), uint16(rng.Uint32())|1<<15
		var sums, wantSums [BlockSize]F
		got, want := Points(guarded[Hit](t, FrameSize)[:0], &sums, &b, columns, stride, blocks, 32, 7), make([]Hit, FrameSize)
		want = pointsGo(want[:0], &wantSums, &b, columns, stride, blocks, 32, 7)
		if !slices.Equal(got, want) || sums != wantSums && !b.Extended || !slices.Equal(Points(got[:0], nil, &b, columns, stride, blocks, 32, 7), want) {
			t.Fatalf("Points of %+v: got %v, want %v", b, got, want)
		}
		if children := uint16(rng.Uint32()) | 1<<(trial%16); Least(&near, children) != leastGo(&near, children) {
			t.Fatalf("Least of %v among %b is %d", near, children, Least(&near, children))
		}

		var centers Tile[F]
		for axis := range dims {
			copy(centers[axis][:], integers[F](t, rng, BlockSize))
		}
		queries := rng.Uint64()
		got, want = Crossed(guarded[Hit](t, BlockSize)[:0], &b, &centers, queries, columns, stride, 9), crossedGo(nil, &b, &centers, queries, columns, stride, 9)
		if !slices.Equal(got, want) {
			t.Fatalf("Crossed of %+v: got %v, want %v", b, got, want)
		}
	}
}

func TestCandidates(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 100 {
			const blocks, stride, room = 4, 4*BlockSize + 1, 5*BlockSize + 7
			dims := 1 + trial%5
			columns, labels := integers[float32](t, rng, dims*stride-1), guarded[int32](t, blocks*BlockSize)
			for i := range labels {
				labels[i] = int32(i)
			}
			hits := []Hit{{Block: 1, Maybe: rng.Uint64()}, {Block: 0, Maybe: math.MaxUint64}, {Block: 3, Maybe: rng.Uint64() & rng.Uint64()}}
			got := Candidates{guarded[float32](t, dims*room), guarded[int32](t, room), room, trial % 7}
			want := Candidates{make([]float32, dims*room), make([]int32, room), room, trial % 7}
			got.Pack(hits, columns, stride, dims, labels, 10)
			packGo(&want, hits, columns, stride, dims, labels, 10)
			last := (dims - 1) * room
			if !slices.Equal(got.Labels[:got.Len], want.Labels[:got.Len]) || want.Labels[got.Len-1] == 0 || want.Labels[got.Len] != 0 ||
				!slices.Equal(got.Columns[last:][:got.Len], want.Columns[last:][:got.Len]) {
				t.Fatalf("Pack: got %v, want %v", got, want)
			}

			b := Ball[float32]{Dims: int32(dims), Norm: Term(max(rng.IntN(5)-2, 0)), Outer: float32(rng.IntN(5 * dims))}
			b.Wraps, b.Inner = rng.IntN(3) == 0, b.Outer-float32(rng.IntN(2))
			var centers Tile[float32]
			var listing Listing
			for query := range BlockSize {
				listing.After[query], listing.Except[query] = int32(rng.IntN(40)-1), int32(rng.IntN(80))
				for axis := range dims {
					b.Period[axis], centers[axis][query] = 8, float32(rng.IntN(8))
				}
			}
			size := got.Padded()
			values := guarded[int32](t, size)
			for i := range values {
				if values[i] = rng.Int32(); i >= got.Len {
					got.Labels[i] = -1
				}
			}
			lists, queries, from := guarded[int32](t, rng.IntN(8*size)), rng.Uint64(), 0
			left, unsure := got.List(lists, values, &b, &centers, &listing, queries)
			for ; queries != 0 && from+size <= len(lists); queries &= queries - 1 {
				query, wantList := bits.TrailingZeros64(queries), make([]int32, size)
				count, top := listOneGo(wantList, values, &got, &b, &centers, query, listing.After[query], listing.Except[query])
				if list := listing.Of(lists, query); !slices.Equal(list, wantList[:count]) || unsure>>query&1 != Bit(top > b.Inner) {
					t.Fatalf("List of query %d in %+v: got %v, unsure %x, want %v, top %v", query, b, list, unsure, wantList[:count], top)
				}
				from += count
			}
			if left != queries || unsure&left != 0 {
				t.Fatalf("List left %x, unsure %x, want %x left", left, unsure, queries)
			}
		}
	})
}

func TestShortlist(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 60 {
			dims, got := 1+trial%4, new(Shortlist)
			b := Ball[float32]{Dims: int32(dims), Norm: Term(rng.IntN(3)), Extended: true}
			b.Wraps = rng.IntN(2) == 0
			for axis := range dims {
				b.Period[axis] = 100
				copy(got.Centers[axis][:], integers[float32](t, rng, Lanes))
			}
			got.Reset([]int{2, 1 + trial%MaxShortlist}[min(rng.IntN(3), 1)])
			want := *got
			for block := range int32(5) {
				shift, mask := float32(rng.IntN(2)*40), rng.Uint64()|rng.Uint64()
				columns := integers[float32](t, rng, dims*BlockSize)
				for i := range columns {
					columns[i] += shift
					b.Center[i/BlockSize], b.Upper[i/BlockSize] = shift, shift+7
				}
				worst, tested := got.Offer(&b, columns, BlockSize, mask, block*BlockSize)
				if wantWorst, wantTested := offerGo(&want, &b, columns, BlockSize, mask, block*BlockSize); got.Keys != want.Keys || worst != wantWorst || tested != wantTested {
					t.Fatalf("Offer to %+v: got %x, want %x", b, got.Keys[:got.Len], want.Keys[:got.Len])
				}
			}
		}
	})
}

func TestScan(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		limit := int(CodeLimit())
		for trial := range 60 {
			groups, count, accept := 1+trial%13, 1+trial%9, trial%2 == 0
			// Every third trial has only the extreme codes, where a saturating add would go wrong.
			code := func() int { return rng.IntN(2*limit + 1) }
			if trial%3 == 0 {
				code = func() int { return 2 * limit * rng.IntN(2) }
			}
			stride, blockBytes := 4*groups+trial%5, (groups+1)*groupBytes
			frame, queries := guarded[byte](t, FrameSize*blockBytes), guarded[byte](t, (count-1)*stride+4*groups)
			for i := range frame {
				frame[i] = byte(code())
			}
			for i := range FrameSize * BlockSize {
				binary.LittleEndian.PutUint32(frame[i/BlockSize*blockBytes+i%BlockSize*4:], uint32(rng.Int32N(2000)-1000))
			}
			for i := range queries {
				queries[i] = byte(code() - limit)
			}
			got, blocks := guarded[Lane](t, count), uint16(rng.Uint32())|1<<15
			for l := range got {
				got[l].Shift = rng.Int32N(4)
				scores := blockScores(frame[15*blockBytes:], queries[l*stride:][:4*groups], got[l].Shift)
				got[l].Outer, got[l].Inner = slices.Max(scores[:]), scores[0]
				got[l].Maybe[3] = 1
			}
			want := slices.Clone(got)
			Scan(got, queries, stride, frame, groups, blocks, accept)
			scanPlainly(want, queries, stride, frame, groups, blocks, accept)
			for l := range got {
				for dead := ^want[l].Live; dead != 0; dead &= dead - 1 {
					block := bits.TrailingZeros16(dead)
					got[l].Sure[block] = want[l].Sure[block]
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%d groups, %d lanes: got %v, want %v", groups, count, got, want)
			}
		}
	})
}

func blockScores(block, query []byte, shift int32) (scores [BlockSize]int32) {
	for i := range scores {
		scores[i] = int32(binary.LittleEndian.Uint32(block[4*i:])) >> shift
		for j, code := range query {
			scores[i] += int32(int8(code)) * int32(block[(1+j/4)*groupBytes+4*i+j%4])
		}
	}
	return scores
}

// scanPlainly stands in for Scan's portable twin, whose codes are smaller than some kernels'.
func scanPlainly(lanes []Lane, queries []byte, stride int, frame []byte, groups int, blocks uint16, accept bool) {
	for l := range lanes {
		lane := &lanes[l]
		lane.Live = 0
		for left := blocks; left != 0; left &= left - 1 {
			block := bits.TrailingZeros16(left)
			var maybe, sure uint64
			for i, score := range blockScores(frame[block*(groups+1)*groupBytes:], queries[l*stride:][:4*groups], lane.Shift) {
				maybe, sure = maybe|Bit(score > lane.Outer)<<i, sure|Bit(score > lane.Inner)<<i
			}
			if lane.Maybe[block], lane.Live = maybe, lane.Live|uint16(Bit(maybe != 0))<<block; accept {
				lane.Sure[block] = sure
			}
		}
	}
}
