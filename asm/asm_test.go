package asm

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFilter(t *testing.T) {
	testFilter[float32](t)
	testFilter[float64](t)
}

func testFilter[T Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var halves, dots []T
	for n := 1; n < 70; n++ {
		halves, dots = append(halves, T(rng.NormFloat64())), append(dots, T(rng.NormFloat64()))
		for _, limit := range []T{halves[n/2] - dots[n/2], T(math.Inf(1)), T(math.Inf(-1))} {
			var want []int32
			for i := range halves {
				if halves[i]-dots[i] <= limit {
					want = append(want, int32(i))
				}
			}
			got := slices.Repeat([]int32{-1}, n+1)
			if kept := Filter(got[:n], halves, dots, limit); !slices.Equal(got[:kept], want) || got[n] != -1 {
				t.Fatalf("n %d, limit %v: got %v, want %v", n, limit, got, want)
			}
		}
	}
}

func TestFilterRefusesShortSlices(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	Filter(make([]int32, 31), make([]float32, 32), make([]float32, 32), 0)
}

func TestBallKeepsItsLayout(t *testing.T) {
	b := Ball{Dims: 1, Center: [BallDims]float32{3}, Period: [BallDims]float32{128}, Outer: 16, Inner: 1, Wraps: true}
	line := make([]float32, 2*BlockSize)
	for i := range line {
		line[i] = float32(i)
	}
	if got, want := b.Points(nil, line, 3, 10, 7), []Hit{{10, 7, 0xff, 0x1c}, {11, 7, 1 << 63, 0}}; !slices.Equal(got, want) {
		t.Errorf("Points: got %x, want %x", got, want)
	}
	node := append(line[:FrameSize:FrameSize], slices.Repeat([]float32{1}, FrameSize)...)
	node[FrameSize] = float32(math.Inf(-1))
	if touched, inside := b.Boxes(node); touched != 0x1fe || inside != 8 {
		t.Errorf("Boxes: got %x and %x", touched, inside)
	}
}

func TestScanKeepsItsLayout(t *testing.T) {
	block := make([]byte, 2*4*BlockSize)
	for i := range BlockSize {
		binary.LittleEndian.PutUint32(block[4*i:], uint32(i))
		block[4*(BlockSize+i)+2] = 0xff // −1
	}
	lanes := []Lane{{Outer: -139, Inner: -138}}
	if Scan(lanes, []byte{0, 0, 200, 0}, 4, block, 1, 1, true); lanes[0].Maybe[0] != 3<<62 || lanes[0].Sure[0] != 1<<63 || lanes[0].Live != 1 {
		t.Errorf("got %+v", lanes[0])
	}
}
