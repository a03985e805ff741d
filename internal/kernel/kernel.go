// Package kernel holds the engine's vector routines. Each but [MatMul] and [RoughSquares] has a portable Go twin, and
// one test runs both. The assembly is written by the program in the folder gen.
//
// Points are handled in blocks of [BlockSize], one bit of a uint64 mask each, and blocks in frames
// of [FrameSize], one bit of a uint16. Like indexing, a kernel panics if a slice is too short for
// what it is asked to do.
package kernel

import (
	"math/bits"
	"os"
	"slices"
	"unsafe"

	"github.com/gosnn/gosnn/internal/godebug"
)

const (
	// BlockSize is the number of points in a block.
	BlockSize = 64
	// FrameSize is the number of blocks in a frame, and of boxes in a node.
	FrameSize = 16
)

// Float is a coordinate type.
type Float interface{ float32 | float64 }

// IsSingle reports whether T is float32.
func IsSingle[T Float]() bool { return unsafe.Sizeof(T(0)) == 4 }

// level is a family of vector instructions. Each includes those before it that are of its architecture.
type level int

const (
	portable level = iota
	avx2
	avx512
	neon
)

// instructionSet is what a kernel may use.
type instructionSet struct {
	name  string
	level level
	// dots is the instruction that adds four products of bytes to a 32-bit sum.
	dots bool
}

var portableSet = instructionSet{name: "portable"}

var (
	// usable starts with the slowest.
	usable = supported(godebug.Current())
	inUse  = choose(usable, os.Getenv("SNN_KERNEL"))
	active = inUse.level
)

func choose(usable []instructionSet, wanted string) instructionSet {
	if i := slices.IndexFunc(usable, func(s instructionSet) bool { return s.name == wanted }); i >= 0 {
		return usable[i]
	}
	return usable[len(usable)-1]
}

// Name names the instruction set in use.
func Name() string { return inUse.name }

// Names lists the instruction sets that this process could use, slowest first.
func Names() (names []string) {
	for _, s := range usable {
		names = append(names, s.name)
	}
	return names
}

// Vectorized reports whether assembly is in use.
func Vectorized() bool { return active != portable }

// Bit is 1 if set is true. The compiler makes it without a branch.
func Bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

type element interface {
	Float | byte | int | int32 | int64 | uint64 | Hit | Lane | Match | Pair
}

// need panics unless s has n elements. It stands in for the bounds checks that assembly lacks.
func need[E element](s []E, n int) {
	if uint(n) > uint(len(s)) {
		panic("kernel: slice too short")
	}
}

// needMatrix is need for rows ≥ 1 rows of cols elements that start stride apart.
func needMatrix[E element](s []E, rows, cols, stride int) {
	overflow, lastRow := bits.Mul(uint(rows-1), uint(stride))
	if overflow != 0 || cols < 0 || lastRow > uint(len(s)) {
		panic("kernel: slice too short")
	}
	need(s[lastRow:], cols)
}
