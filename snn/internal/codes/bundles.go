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

// Bundles holds, for every point, the sums of some disjoint bundles of its coordinates, in a byte each. The Manhattan
// distance between two points is at least that between their sums, and so is the Chebyshev one if each bundle has
// one member.
type Bundles struct {
	members [][]int
	norm    kernel.Term
	// dim is that of the points.
	dim int
	// words has eight sums of the point at position i at w*stride + i.
	words  []uint64
	stride int
	grids  []Grid // by frame
}

// NewBundles returns room for n points. The number of bundles is a multiple of 16.
func NewBundles(arena *pages.Arena, n, dim int, norm kernel.Term, members [][]int) *Bundles {
	stride := tree.RoundUp(n, tree.BlockSize) + 8 // the extra cache line keeps a block's words out of each other's cache sets
	return &Bundles{members, norm, dim, pages.Make[uint64](arena, stride*len(members)/8), stride, make([]Grid, tree.CeilDiv(n, tree.FramePoints))}
}

// Width is the number of bundles.
func (b *Bundles) Width() int { return len(b.members) }

// Sum sets dst to a normalized row's sums.
func (b *Bundles) Sum(dst, row []float32) {
	for i, bundle := range b.members {
		var sum float64
		for _, j := range bundle {
			sum += float64(row[j])
		}
		dst[i] = float32(sum)
	}
}

// BundleScratch is the memory that encoding one point takes.
type BundleScratch struct {
	bytes []byte
	words []uint64
}

// encode leaves the codes of some sums in s.words, and returns a bound on the Manhattan norm of what rounding changed.
// Clamping is left out, since it brings no two points farther apart.
func (s *BundleScratch) encode(sums []float32, grid *Grid) float64 {
	s.bytes, s.words = slices.Grow(s.bytes[:0], len(sums))[:len(sums)], s.words[:0]
	rounded, _, _ := kernel.Quantize(s.bytes, sums, grid.center, grid.scale, math.MaxInt8, math.MaxInt8, 0)
	for at := 0; at < len(sums); at += 8 {
		s.words = append(s.words, binary.LittleEndian.Uint64(s.bytes[at:]))
	}
	return codeError(rounded, 0, len(sums)) * math.Sqrt(float64(len(sums)))
}

// Fill encodes the sums of a frame's points.
func (b *Bundles) Fill(frame int, sums []float32) {
	width := b.Width()
	lo, hi := slices.Clone(sums[:width]), slices.Clone(sums[:width])
	kernel.Stretch(lo, hi, sums, width, len(sums)/width)
	grid, scratch := newGrid(lo, hi, math.MaxInt8), new(BundleScratch)
	for i := range len(sums) / width {
		grid.error = max(grid.error, scratch.encode(sums[i*width:][:width], &grid))
		for w, word := range scratch.words {
			b.words[w*b.stride+frame*tree.FramePoints+i] = word
		}
		if invariants.Enabled {
			var lost float64
			for j, code := range scratch.bytes {
				lost += math.Abs(max(-127, min((float64(sums[i*width+j])-float64(grid.center[j]))*float64(grid.scale), 127)) + 127 - float64(code))
			}
			invariants.Require(lost <= grid.error, "a point's sums are within their grid's error of their codes")
		}
	}
	b.grids[frame] = grid
}

// Scan marks, in some blocks of a frame, the points that may be within outer of a query with the given sums and
// Euclidean length.
func (b *Bundles) Scan(masks *[tree.FanOut]uint64, s *BundleScratch, frame int, blocks uint16, sums []float32, length, outer float64) {
	// Normalizing and summing each round by the roundoff times a Manhattan norm. No neighbor is longer than length + outer, or,
	// under Chebyshev, has a coordinate that is.
	outer += 3 * normalize.Roundoff * math.Sqrt(float64(b.dim)) * (2*length + outer)
	grid := &b.grids[frame]
	margin := grid.error + s.encode(sums, grid)
	if b.norm == kernel.Largest { // half a step each, and the scaling
		margin = 1 + 0x1p-10
	}
	limit := int(min(outer*float64(grid.scale)+margin, 1<<30))
	for blocks != 0 {
		from := bits.TrailingZeros16(blocks)
		to := from + bits.TrailingZeros16(^(blocks >> from))
		kernel.CloseBytes(masks[from:to], b.norm, s.words, b.words[frame*tree.FramePoints+from*tree.BlockSize:], b.stride, limit)
		blocks = blocks >> to << to
	}
}
