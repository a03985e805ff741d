package codes

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/invariants"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Groups holds, for every point, the sums of some disjoint groups of its coordinates, in a byte each. The Manhattan
// distance between two points is at least that between their sums, and so is the Chebyshev one if each group has
// one member.
type Groups struct {
	members [][]int
	norm    kernel.Term
	// dim is that of the points.
	dim int
	// words has eight sums of the point at position i at w*stride + i.
	words  []uint64
	stride int
	grids  []Grid // by frame
}

// NewGroups returns room for n points. The number of groups is a multiple of 16.
func NewGroups(arena *pages.Arena, n, dim int, norm kernel.Term, members [][]int) *Groups {
	stride := tree.RoundUp(n, tree.BlockSize) + 8 // the extra cache line keeps a block's words out of each other's cache sets
	return &Groups{members, norm, dim, pages.Make[uint64](arena, stride*len(members)/8), stride, make([]Grid, tree.CeilDiv(n, tree.FramePoints))}
}

// Width is the number of groups.
func (g *Groups) Width() int { return len(g.members) }

// Sum sets dst to a normalized row's sums.
func (g *Groups) Sum(dst, row []float32) {
	for i, group := range g.members {
		var sum float64
		for _, j := range group {
			sum += float64(row[j])
		}
		dst[i] = float32(sum)
	}
}

// GroupScratch is the memory that encoding one point takes.
type GroupScratch struct {
	bytes []byte
	words []uint64
}

// encode leaves the codes of some sums in s.words, and returns a bound on the Manhattan norm of what rounding changed.
// Clamping is left out, since it brings no two points farther apart.
func (s *GroupScratch) encode(sums []float32, grid *Grid) float64 {
	s.bytes, s.words = slices.Grow(s.bytes[:0], len(sums))[:len(sums)], s.words[:0]
	rounded, _, _ := kernel.Quantize(s.bytes, sums, grid.center, grid.scale, math.MaxInt8, math.MaxInt8, 0)
	for at := 0; at < len(sums); at += 8 {
		s.words = append(s.words, binary.LittleEndian.Uint64(s.bytes[at:]))
	}
	return codeError(rounded, 0, len(sums)) * math.Sqrt(float64(len(sums)))
}

// Fill encodes the sums of a frame's points.
func (g *Groups) Fill(frame int, sums []float32) {
	width := g.Width()
	lo, hi := slices.Clone(sums[:width]), slices.Clone(sums[:width])
	kernel.Stretch(lo, hi, sums, width, len(sums)/width)
	grid, scratch := newGrid(lo, hi, math.MaxInt8), new(GroupScratch)
	for i := range len(sums) / width {
		grid.error = max(grid.error, scratch.encode(sums[i*width:][:width], &grid))
		for w, word := range scratch.words {
			g.words[w*g.stride+frame*tree.FramePoints+i] = word
		}
		if invariants.Enabled {
			var lost float64
			for j, code := range scratch.bytes {
				lost += math.Abs(max(-127, min((float64(sums[i*width+j])-float64(grid.center[j]))*float64(grid.scale), 127)) + 127 - float64(code))
			}
			invariants.Require(lost <= grid.error, "a point's sums are within their grid's error of their codes")
		}
	}
	g.grids[frame] = grid
}

// Scan marks, in some blocks of a frame, the points that may be within outer of a query with the given sums and
// Euclidean length.
func (g *Groups) Scan(masks *[tree.FanOut]uint64, s *GroupScratch, frame int, blocks uint16, sums []float32, length, outer float64) {
	// Normalizing and summing each round by the roundoff times a Manhattan norm, and a neighbor is no longer than length + outer.
	outer += 3 * normalize.Roundoff * math.Sqrt(float64(g.dim)) * (2*length + outer)
	grid := &g.grids[frame]
	margin := grid.error + s.encode(sums, grid)
	if g.norm == kernel.Largest { // half a step each, and the scaling
		margin = 1 + 0x1p-10
	}
	limit := int(min(outer*float64(grid.scale)+margin, 1<<30))
	for blocks != 0 {
		from := bits.TrailingZeros16(blocks)
		to := from + bits.TrailingZeros16(^(blocks >> from))
		kernel.CloseBytes(masks[from:to], g.norm, s.words, g.words[frame*tree.FramePoints+from*tree.BlockSize:], g.stride, limit)
		blocks = blocks >> to << to
	}
}
