package engine

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/asm"
)

// tree holds the boxes of blocks and nodes on a few leading coordinates, as asm.Ball.Boxes reads them.
type tree struct {
	dims   int
	levels [][]float32
	cuts   []cut
}

func newTree(dims int, cuts []cut) *tree {
	t := &tree{dims: dims, cuts: cuts, levels: make([][]float32, levelsOver(len(cuts)))}
	for level := range t.levels {
		nodes := ceilDiv(len(cuts), FanOut<<(LevelBits*level))
		t.levels[level] = make([]float32, nodes*2*FanOut*dims)
		last := t.node(level, nodes-1)
		for j := range dims {
			for child := range FanOut {
				last[(2*j+1)*FanOut+child] = float32(math.Inf(-1))
			}
		}
	}
	return t
}

func (t *tree) node(level, node int) []float32 { return t.levels[level][node*2*FanOut*t.dims:] }

// setBox stores the box of a child of the given level. The half-width is padded so that the
// rounding of |q − midpoint| is relative to the distance from the box, however large the box is.
func (t *tree) setBox(level, child int, lo, hi []float32) {
	slots := t.node(level, child/FanOut)[child%FanOut:]
	for j := range t.dims {
		middle := (lo[j] + hi[j]) / 2
		slots[2*j*FanOut], slots[(2*j+1)*FanOut] = middle, max(hi[j]-middle, middle-lo[j])*(1+0x1p-21)
	}
}

// box returns corners around a child's points: rounding cannot carry a corner past a float32.
func (t *tree) box(level, child int, lo, hi []float32) {
	slots := t.node(level, child/FanOut)[child%FanOut:]
	for j := range t.dims {
		middle, half := slots[2*j*FanOut], slots[(2*j+1)*FanOut]
		lo[j], hi[j] = middle-half, middle+half
	}
}

// enclose sets the boxes of the nodes from those of the blocks.
func (t *tree) enclose() {
	var lo, hi, childLo, childHi [asm.BallDims]float32
	for level := range len(t.levels) - 1 {
		for node := range ceilDiv(len(t.cuts), FanOut<<(LevelBits*level)) {
			t.box(level, node*FanOut, lo[:], hi[:])
			for child := 1; child < bits.Len16(children(len(t.cuts), level, node)); child++ {
				t.box(level, node*FanOut+child, childLo[:], childHi[:])
				asm.Stretch(lo[:], hi[:], childLo[:], 0, 1)
				asm.Stretch(lo[:], hi[:], childHi[:], 0, 1)
			}
			t.setBox(level+1, node, lo[:], hi[:])
		}
	}
}

// findHomes sets each query's home to the block that the cuts put it in. Going a level at a time
// lets the queries' chains of loads overlap.
func findHomes[T asm.Float](t *tree, probes []probe[T], homes []int32) {
	clear(homes)
	for step := int32(1 << bits.Len(uint(len(t.cuts)-1)) / 2); step > 0; step /= 2 {
		for i, block := range homes {
			right := min(int(block+step), len(t.cuts)-1)
			c := t.cuts[right]
			crosses := bit(probes[i].ball.Center[uint32(c.axis)%asm.BallDims] >= c.value) & bit(right == int(block+step))
			homes[i] = block + step&-int32(crosses)
		}
	}
}

// ballError is the relative error of a ball's float32 sums, as a distance.
const ballError = (asm.BallDims + 8) * roundoff

// setLimits gives a ball radii that allow for its own rounding.
func setLimits(ball *asm.Ball, outer, inner float64) {
	outer, inner = outer*(1+ballError), inner*(1-ballError)
	if ball.Norm == asm.Squares {
		outer, inner = outer*outer, inner*math.Abs(inner)
	}
	// An inner radius that underflows must not become zero, which would accept.
	if inner < 0x1p-120 {
		inner = -1
	}
	ball.Outer, ball.Inner = float32(outer), float32(inner)
}
