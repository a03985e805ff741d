package kernel

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRoundToNibbles(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for n := 16; n <= 160; n += 16 {
			x, axes := normals[float32](t, rng, n), NibbleAxes{normals[float32](t, rng, n), guarded[float32](t, n), guarded[float32](t, n)}
			for j := range x {
				axes.Step[j] = 0.01 + rng.Float32()/2
				axes.Inverse[j] = 1 / axes.Step[j]
			}
			got, want := guarded[byte](t, n), make([]byte, n)
			squares, lost := RoundToNibbles(got, x, &axes)
			wantSquares, wantLost := roundToNibblesGo(want, x, &axes)
			if !slices.Equal(got, want) || slices.Max(got) > 15 || !near(squares, wantSquares, 1e-5) || !near(lost, wantLost, 1e-4) {
				t.Fatalf("got %v, %v, %v, want %v, %v, %v", got, squares, lost, want, wantSquares, wantLost)
			}
		}
	})
}

// The scores are whole numbers that float32 holds, so fusing changes nothing.
func TestScanNibbles(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 40 {
			groups := 1 + trial%7
			blockBytes := (groups + 1) * groupBytes
			frame, q := guarded[byte](t, FrameSize*blockBytes), NibbleQuery{Weights: guarded[byte](t, 16*groups), PerSum: 1, PerError: 1024}
			for i := range frame {
				frame[i] = byte(rng.Uint32())
			}
			for i := range FrameSize * BlockSize {
				binary.LittleEndian.PutUint32(frame[i/BlockSize*blockBytes+i%BlockSize*4:], math.Float32bits(1<<23+float32(rng.IntN(1<<18))))
			}
			for i := range q.Weights {
				q.Weights[i] = byte(rng.Uint32())
			}
			// The limit is the score of a point, or just below it.
			point := frame[15*blockBytes+4*(trial%BlockSize):]
			q.Offset = rng.Int32N(1000)
			score := int32(math.Float32frombits(binary.LittleEndian.Uint32(point))) + 1024*int32(point[0]) + q.Offset
			for group := range groups {
				for j, weights := 0, q.Weights[16*group:]; j < 4; j++ {
					both := int32(point[(1+group)*groupBytes+j])
					score += both % 16 * (128*int32(int8(weights[j])) + int32(int8(weights[8+j])))
					score += both / 16 * (128*int32(int8(weights[4+j])) + int32(int8(weights[12+j])))
				}
			}
			q.Limit = float32(score - int32(trial%2))
			got, want, blocks := [FrameSize]uint64{3: 1}, [FrameSize]uint64{3: 1}, uint16(rng.Uint32())|1<<15
			ScanNibbles(&got, &q, frame, blocks)
			scanNibblesGo(&want, &q, frame, blocks)
			if got != want || int(got[15]>>(trial%BlockSize)&1) != trial%2 {
				t.Fatalf("trial %d: got %x, want %x", trial, got, want)
			}
		}
	})
}
