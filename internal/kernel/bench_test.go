package kernel

import (
	"fmt"
	"math"
	"testing"
)

func benchKernels(b *testing.B, bytes int, run func()) {
	defer use(inUse)
	for _, set := range usable {
		use(set)
		b.Run(Name(), func(b *testing.B) {
			b.SetBytes(int64(bytes))
			for b.Loop() {
				run()
			}
		})
	}
}

func BenchmarkSums(b *testing.B) {
	const dim = 128
	rows, out := make([]float32, BlockSize*dim), new([BlockSize]float64)
	benchKernels(b, 4*len(rows), func() { Sums(out, Squares, rows[:dim], rows, math.MaxUint64) })
}

func BenchmarkPoints(b *testing.B) {
	ball := Ball[float32]{Dims: 3}
	frame, hits := make([]float32, FrameSize*BlockSize*3), make([]Hit, 0, FrameSize)
	benchKernels(b, 4*len(frame), func() { Points(hits, nil, &ball, frame, FrameSize*BlockSize, math.MaxUint16, 0, 0) })
}

func BenchmarkScan(b *testing.B) {
	for _, groups := range []int{8, 25} {
		for _, count := range []int{1, ScanLanes} {
			b.Run(fmt.Sprintf("codes=%d/lanes=%d", 4*groups, count), func(b *testing.B) {
				frame, queries := make([]byte, FrameSize*(groups+1)*groupBytes), make([]byte, 4*groups*count)
				lanes := make([]Lane, count)
				benchKernels(b, count*len(frame), func() { Scan(lanes, queries, 4*groups, frame, groups, math.MaxUint16, false) })
			})
		}
	}
}
