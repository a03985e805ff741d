package asm

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Small integers make every sum exact, so fused and unfused kernels agree on the boundary too.
func integers(t *testing.T, rng *rand.Rand, n int) []float32 {
	s := guarded[float32](t, n)
	for i := range s {
		s[i] = float32(rng.IntN(8))
	}
	return s
}

func TestBall(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 200 {
			b := Ball{Dims: 1 + trial%BallDims, Norm: Term(rng.IntN(3)), Wraps: rng.IntN(2) == 0}
			for axis := range b.Dims {
				b.Center[axis] = float32(rng.IntN(8))
				b.Period[axis] = []float32{8, float32(math.Inf(1))}[rng.IntN(2)]
			}
			typical := []int{12 * b.Dims, 4 * b.Dims, 8}[b.Norm]
			b.Inner = float32(rng.IntN(typical))
			b.Outer = b.Inner + float32(rng.IntN(3))

			node := integers(t, rng, 2*FrameSize*b.Dims)
			for axis := range b.Dims {
				halves := node[(2*axis+1)*FrameSize:][:FrameSize]
				for i := range halves {
					halves[i] /= 4
				}
				halves[FrameSize-1] = float32(math.Inf(-1))
			}
			touched, inside := b.Boxes(node)
			if wantTouched, wantInside := boxesGo(&b, node); touched != wantTouched || inside != wantInside || touched>>15 != 0 {
				t.Fatalf("Boxes of %+v: got %b %b, want %b %b", b, touched, inside, wantTouched, wantInside)
			}

			frame, blocks := integers(t, rng, FrameSize*BlockSize*b.Dims), uint16(rng.Uint32())|1<<15
			got, want := b.Points(guarded[Hit](t, FrameSize)[:0], frame, blocks, 32, 7), make([]Hit, FrameSize)
			if want = want[:pointsGo(want, &b, frame, blocks, 32, 7)]; !slices.Equal(got, want) {
				t.Fatalf("Points of %+v: got %v, want %v", b, got, want)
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
				frame[i] = byte(code() - limit)
			}
			for i := range FrameSize * BlockSize {
				binary.LittleEndian.PutUint32(frame[i/BlockSize*blockBytes+i%BlockSize*4:], uint32(rng.Int32N(2000)-1000))
			}
			for i := range queries {
				queries[i] = byte(code())
			}
			got, blocks := guarded[Lane](t, count), uint16(rng.Uint32())|1<<15
			for l := range got {
				scores := blockScores(frame[15*blockBytes:], queries[l*stride:][:4*groups])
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
