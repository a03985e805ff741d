package asm

import (
	"math/bits"
	"os"
	"slices"
)

const (
	// BlockSize is the number of points in a block.
	BlockSize = 64
	// FrameSize is the number of blocks in a frame, and of boxes in a node.
	FrameSize = 16
)

// Float is a coordinate type.
type Float interface{ float32 | float64 }

// level is an instruction set. Each includes those before it.
type level int

const (
	portable level = iota
	avx2
	avx512
	avx512VNNI
)

var levelNames = []string{"portable", "avx2", "avx512", "avx512vnni"}

var active = choose(supported(), os.Getenv("SNN_KERNEL"))

func choose(best level, wanted string) level {
	if i := slices.Index(levelNames[:best+1], wanted); i >= 0 {
		return level(i)
	}
	return best
}

// Kernel names the kernels in use: "portable", "avx2", "avx512" or "avx512vnni".
func Kernel() string { return levelNames[active] }

// Kernels lists the kernels that this build can run on this processor, lowest first.
// SNN_KERNEL is ignored unless it names one of them.
func Kernels() []string { return slices.Clone(levelNames[:supported()+1]) }

// need panics unless s has n elements. It stands in for the bounds checks that assembly lacks.
func need[E Float | byte | int | int32 | int64 | Hit](s []E, n int) {
	if uint(n) > uint(len(s)) {
		panic("asm: slice too short")
	}
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// needMatrix is need for rows ≥ 1 rows of cols elements that start stride apart.
func needMatrix[E Float | byte](s []E, rows, cols, stride int) {
	overflow, lastRow := bits.Mul(uint(rows-1), uint(stride))
	if overflow != 0 || cols < 0 || lastRow > uint(len(s)) {
		panic("asm: slice too short")
	}
	need(s[lastRow:], cols)
}
