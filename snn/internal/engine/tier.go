package engine

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// tier holds one sketch of every point as bytes, laid out for asm.Scan.
type tier struct {
	// projection is nil if the sketch is the whole point. Then the tier can also accept.
	projection *projection
	width      int // of a sketch, a multiple of 16
	groups     int // of four codes, without the padding
	// scalingError bounds the float32 error of centering and scaling two sketches within the cube.
	scalingError float64
	// reach is the largest radius at which the tier is likely to repay its cost.
	reach float64
	codes []byte
}

// grid is how a tier encodes the sketches of one cell.
type grid struct {
	center []float32
	scale  float32
	// error bounds the distance between any point's scaled sketch and its codes.
	error float64
}

const groupBytes = 4 * BlockSize

func newTier(p *projection, n, used int) *tier {
	t := &tier{projection: p, width: roundUp(used, 16), groups: ceilDiv(used, 4), reach: math.Inf(1)}
	t.scalingError = 8 * roundoff * math.MaxInt8 * math.Sqrt(float64(t.width))
	if p != nil {
		// Two points are typically √(2·variance) apart in the sketch. Near that, few are rejected.
		t.reach = math.Sqrt(p.variance)
	}
	t.codes = memory.Make[byte](ceilDiv(n, BlockSize) * t.blockBytes())
	return t
}

func (t *tier) blockBytes() int { return (t.groups + 1) * groupBytes }

func (t *tier) frameCodes(frame int) []byte { return t.codes[frame*FanOut*t.blockBytes():] }

// fill encodes a cell that starts at a block, from its sketches.
func (t *tier) fill(block int, sketches []float32) grid {
	count, limit := len(sketches)/t.width, asm.CodeLimit()
	lo, hi := slices.Clone(sketches[:t.width]), slices.Clone(sketches[:t.width])
	asm.Stretch(lo, hi, sketches, t.width, count)
	center := make([]float32, t.width)
	var largest float32
	for j := range center {
		center[j] = (lo[j] + hi[j]) / 2
		largest = max(largest, hi[j]-center[j], center[j]-lo[j])
	}
	scale := codeScale(float64(largest), limit)
	var mostRounded, mostClipped float32
	codes := make([]byte, t.width)
	for i := range count {
		// Queries are offset by limit to be unsigned. The fold takes that out of the dot product
		// again: a score starts at −⌊‖x‖²/2⌋ − limit·Σx.
		rounded, clipped, sum := asm.Quantize(codes, sketches[i*t.width:][:t.width], center, scale, limit, 0, 2*limit)
		mostRounded, mostClipped = max(mostRounded, rounded), max(mostClipped, clipped)
		slots := t.codes[(block+i/BlockSize)*t.blockBytes()+i%BlockSize*4:]
		binary.LittleEndian.PutUint32(slots, uint32(-(sum >> 1)))
		for group := range t.groups {
			*(*[4]byte)(slots[(group+1)*groupBytes:]) = [4]byte(codes[4*group:])
		}
	}
	return grid{center, scale, codeError(mostRounded, mostClipped, t.width)}
}

// aimLane encodes a query's sketch on a cell's grid, and turns radii between sketches into limits on
// scores. It returns false if no point of the cell can be within outer.
func (t *tier) aimLane(lane *asm.Lane, codes []byte, g *grid, sketch []float32, outer, inner float64) bool {
	limit := asm.CodeLimit()
	rounded, clipped, squares := asm.Quantize(codes, sketch[:t.width], g.center, g.scale, limit, limit, 0)
	relative, outside := sumError(t.width), math.Sqrt(float64(clipped))
	// Clamping moves the query onto the cube that holds the cell's points, and by Pythagoras
	// leaves less of the radius for the rest of the way. The points' own rounding and clamping,
	// and the query's scaling, come first.
	reach := outer*float64(g.scale) + 4*roundoff*outside + t.scalingError
	left := reach*reach - float64(clipped)*(1-relative)
	if left < 0 {
		return false
	}
	margin := g.error + math.Sqrt(float64(rounded))*(1+relative)
	// The squared distance between codes is squares − 2·score, or one more.
	radius := math.Sqrt(left) + margin
	lane.Outer, lane.Inner = scoreLimit(float64(squares)-radius*radius)-2, math.MaxInt32
	if radius = inner*float64(g.scale) - margin - outside*(1+relative) - t.scalingError; radius > 0 {
		lane.Inner = scoreLimit(float64(squares)-radius*radius) + 2
	}
	return true
}

// scoreLimit is half of twice, to within 1, or else below every score.
func scoreLimit(twice float64) int32 {
	if twice < -0x1p31 {
		twice = -0x1p31
	}
	return int32(twice / 2)
}
