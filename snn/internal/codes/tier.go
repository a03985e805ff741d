package codes

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/invariants"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Tier holds one sketch of every point as bytes, laid out for kernel.Scan.
type Tier struct {
	Width  int // of a sketch, a multiple of 16
	groups int // of four codes, without the padding
	// scalingError bounds the float32 error of centering and scaling two sketches within the cube.
	scalingError float64
	codes        []byte
}

// Grid is how a tier encodes the sketches of some blocks: as (sketch − center)·scale, rounded, which
// is within a cube of ± kernel.CodeLimit.
type Grid struct {
	center []float32
	scale  float32
	// error bounds the distance between any point's scaled sketch and its codes.
	error float64
	// longest bounds the length of any point's codes.
	longest float64
	// Common says that other blocks have the same center and scale.
	Common bool
}

// Cover widens the bounds of a common grid so that they hold for some blocks on it.
func (g *Grid) Cover(blocks *Grid) {
	g.error, g.longest = max(g.error, blocks.error), max(g.longest, blocks.longest)
}

const groupBytes = 4 * tree.BlockSize

// NewTier returns room for the sketches of n points, of which the first used elements are not zero.
func NewTier(arena *pages.Arena, n, used int) *Tier {
	t := &Tier{Width: tree.RoundUp(used, 16), groups: tree.CeilDiv(used, 4)}
	t.scalingError = 8 * normalize.Roundoff * math.MaxInt8 * math.Sqrt(float64(t.Width))
	t.codes = pages.Make[byte](arena, tree.CeilDiv(n, tree.BlockSize)*t.BlockBytes())
	return t
}

// BlockBytes is the size of a block's codes.
func (t *Tier) BlockBytes() int { return (t.groups + 1) * groupBytes }

// NewGrid returns the finest grid for sketches within a box.
func NewGrid(lo, hi []float32) Grid { return newGrid(lo, hi, kernel.CodeLimit()) }

func newGrid(lo, hi []float32, limit int32) Grid {
	g := Grid{center: make([]float32, len(lo))}
	var largest float32
	for j := range g.center {
		g.center[j] = (lo[j] + hi[j]) / 2
		largest = max(largest, hi[j]-g.center[j], g.center[j]-lo[j])
	}
	g.scale = scaleFor(float64(largest), limit)
	return g
}

// Fill encodes sketches on one grid, from the start of a block on. That is the common grid, if there is one
// that is nearly as fine as their own. Its box must hold them.
func (t *Tier) Fill(block int, sketches []float32, common *Grid) Grid {
	const leastFineness = 0.45
	count, limit := len(sketches)/t.Width, kernel.CodeLimit()
	lo, hi := slices.Clone(sketches[:t.Width]), slices.Clone(sketches[:t.Width])
	kernel.Stretch(lo, hi, sketches, t.Width, count)
	g := NewGrid(lo, hi)
	if common != nil && common.scale >= leastFineness*g.scale {
		g = Grid{center: common.center, scale: common.scale, Common: true}
	}
	var mostRounded, mostClipped float32
	var mostSquares int32
	codes := make([]byte, t.Width)
	for i := range count {
		// Codes are stored with limit added, to be unsigned. A score starts at −⌊‖x‖²/2⌋.
		rounded, clipped, squares := kernel.Quantize(codes, sketches[i*t.Width:][:t.Width], g.center, g.scale, limit, limit, 0)
		mostRounded, mostClipped, mostSquares = max(mostRounded, rounded), max(mostClipped, clipped), max(mostSquares, squares)
		slots := t.slots(block*tree.BlockSize + i)
		binary.LittleEndian.PutUint32(slots, uint32(-(squares >> 1)))
		words := memory.As[int32](slots)
		for group, four := range memory.As[int32](codes)[:t.groups] {
			words[(group+1)*tree.BlockSize] = four
		}
	}
	g.error, g.longest = codeError(mostRounded, mostClipped, t.Width), math.Sqrt(float64(mostSquares))
	for i := 0; invariants.Enabled && i < count; i++ {
		t.check(&g, block*tree.BlockSize+i, sketches[i*t.Width:])
	}
	return g
}

func (t *Tier) slots(position int) []byte {
	return t.codes[position/tree.BlockSize*t.BlockBytes()+position%tree.BlockSize*4:]
}

func (t *Tier) check(g *Grid, position int, sketch []float32) {
	var lost float64
	var squares int32
	for j := range 4 * t.groups {
		code := int32(t.slots(position)[(1+j/4)*groupBytes+j%4]) - kernel.CodeLimit()
		lost, squares = math.Hypot(lost, (float64(sketch[j])-float64(g.center[j]))*float64(g.scale)-float64(code)), squares+code*code
	}
	invariants.Require(lost <= g.error, "a sketch is within its grid's error of its codes")
	invariants.Require(int32(binary.LittleEndian.Uint32(t.slots(position))) == -(squares/2), "a score starts at the half-norm")
}

// Scan runs lanes that SetLane has set on some blocks of a frame. Their codes are Width apart.
func (t *Tier) Scan(lanes []kernel.Lane, codes []byte, frame int, blocks uint16, accept bool) {
	kernel.Scan(lanes, codes, t.Width, t.codes[frame*tree.FanOut*t.BlockBytes():], t.groups, blocks, accept)
}

// SetLane encodes a query's sketch on a grid, and turns radii between sketches into limits on scores.
// It returns false if no point on the grid can be within outer.
func (t *Tier) SetLane(lane *kernel.Lane, codes []byte, g *Grid, sketch []float32, outer, inner float64) bool {
	limit := kernel.CodeLimit()
	// For the query's codes q and a point's x, the sum Σ q·(q + 2·limit) is ‖x − q‖² + 2·score, or one less.
	rounded, clipped, sum := kernel.Quantize(codes, sketch[:t.Width], g.center, g.scale, limit, 0, 2*limit)
	relative, outside := normalize.SumError(t.Width), math.Sqrt(float64(clipped))
	outer, inner = outer*float64(g.scale), inner*float64(g.scale)
	// Clamping moves the query onto the cube that holds the points, and by Pythagoras leaves less of
	// the radius for the rest of the way. The points' own rounding and clamping, and the query's
	// scaling, come first.
	radius := outer + 4*normalize.Roundoff*outside + t.scalingError
	left := radius*radius - float64(clipped)*(1-relative)
	if left < 0 {
		return false
	}
	if outside > float64(limit) {
		t.setFarLane(lane, codes, g, sketch[:t.Width], outer, inner)
		return true
	}
	margin := g.error + math.Sqrt(float64(rounded))*(1+relative)
	radius = math.Sqrt(left) + margin
	lane.Outer, lane.Inner, lane.Shift = scoreLimit(float64(sum)-radius*radius)-2, math.MaxInt32, 0
	if radius = inner - margin - outside*(1+relative) - t.scalingError; radius > 0 {
		lane.Inner = scoreLimit(float64(sum)-radius*radius) + 2
	}
	return true
}

// setFarLane serves a query v far outside the cube, of which clamping would lose too much. It encodes
// v/λ as q for a power of two λ, and has the kernel divide the half-norms by λ too:
//
//	2·score = 2·x·q − ‖x‖²/λ + 2·limit·Σq, to within 3
//
// That gives ‖x − λq‖, which is within λ·e of ‖x − v‖ for q's error e. It also gives ‖x − v‖² itself
// to within 2λ·‖x‖·e, which is the closer for a very far query. Each limit is the better of the two.
func (t *Tier) setFarLane(lane *kernel.Lane, codes []byte, g *Grid, sketch []float32, outer, inner float64) {
	var sums [tree.BlockSize]float64
	limit := kernel.CodeLimit()
	kernel.Sums(&sums, kernel.Largest, g.center, sketch, 1)
	_, shift := math.Frexp(max(sums[0]*float64(g.scale)/float64(limit), 0.5))
	lambda := math.Ldexp(1, shift)
	rounded, clipped, sum := kernel.Quantize(codes, sketch, g.center, g.scale/float32(lambda), limit, 0, 2*limit)
	var total int32
	for _, code := range codes[:t.Width] {
		total += int32(int8(code))
	}
	offset := float64(2 * limit * total)
	kernel.Sums(&sums, kernel.Squares, g.center, sketch, 1)
	e, codeSquares := codeError(rounded, clipped, t.Width), (float64(sum)-offset)*lambda*lambda
	squares := sums[0] * float64(g.scale) * float64(g.scale)
	// The second term is for float64's rounding of the two large squares.
	slack := 2*g.longest*e + 0x1p-36*squares/lambda

	near, far := outer+g.error, outer+g.error+lambda*e
	lane.Outer = scoreLimit(offset+max((codeSquares-far*far)/lambda, (squares-near*near)/lambda-slack)) - 3
	lane.Inner, lane.Shift = math.MaxInt32, int32(min(shift, 31))
	if near = inner - g.error; near > 0 {
		twice := (squares-near*near)/lambda + slack
		if near -= lambda * e; near > 0 {
			twice = min(twice, (codeSquares-near*near)/lambda)
		}
		lane.Inner = scoreLimit(offset+twice) + 3
	}
}

// scoreLimit is half of twice, to within 1, or else beyond every score.
func scoreLimit(twice float64) int32 {
	if math.Abs(twice) > 0x1p31 {
		twice = math.Copysign(0x1p31, twice)
	}
	return int32(twice / 2)
}
