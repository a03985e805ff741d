package kernel

import (
	"encoding/binary"
	"math"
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
		b.Wraps = b.Norm != Squares || rng.IntN(2) == 0
		for axis := range dims {
			b.Center[axis], b.Period[axis] = F(rng.IntN(8)), []F{8, F(math.Inf(1))}[rng.IntN(2)]
		}
		b.Inner = F(rng.IntN([]int{12 * dims, 4 * dims, 8}[b.Norm]))
		b.Outer = b.Inner + F(rng.IntN(3))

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
		if !slices.Equal(got, want) || sums != wantSums || !slices.Equal(Points(got[:0], nil, &b, columns, stride, blocks, 32, 7), want) {
			t.Fatalf("Points of %+v: got %v, want %v", b, got, want)
		}
	}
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
			scanGo(want, queries, stride, frame, groups, blocks, accept)
			if !slices.Equal(got, want) {
				t.Fatalf("%d groups, %d lanes: got %v, want %v", groups, count, got, want)
			}
		}
	})
}
