package codes

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/invariants"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Rows holds every normalized coordinate in one byte, row by row. It decides most of a filter's
// survivors for a quarter or an eighth of the memory traffic of their rows.
type Rows struct {
	width int
	codes []byte
	// Row i is steps[i] times its codes, to within errors[i] in the Euclidean norm.
	steps, errors []float32
	zeros         []float32
}

// NewRows returns room for n rows. width is a multiple of 16.
func NewRows(arena *pages.Arena, n, width int) *Rows {
	return &Rows{width, pages.Make[byte](arena, n*width), pages.Make[float32](arena, n), pages.Make[float32](arena, n), make([]float32, width)}
}

// Fill encodes up to a block of rows, from a position on.
func (c *Rows) Fill(position int, rows []float32) {
	var largest [tree.BlockSize]float64
	kernel.Sums(&largest, kernel.Largest, c.zeros, rows, tree.EveryPoint>>(tree.BlockSize-len(rows)/c.width))
	for i := range len(rows) / c.width {
		at, row, scale := position+i, rows[i*c.width:][:c.width], scaleFor(largest[i], math.MaxInt8)
		rounded, clipped, _ := kernel.Quantize(c.codes[at*c.width:], row, c.zeros, scale, math.MaxInt8, 0, 0)
		c.steps[at], c.errors[at] = 1/scale, float32(codeError(rounded, clipped, c.width)/float64(scale))
		if invariants.Enabled {
			c.check(at, row)
		}
	}
}

func (c *Rows) check(position int, row []float32) {
	var lost float64
	for j, v := range row {
		lost = math.Hypot(lost, float64(v)-float64(int8(c.codes[position*c.width+j]))*float64(c.steps[position]))
	}
	invariants.Require(lost <= float64(c.errors[position]), "a row is within its error of its codes")
}

// Prefetch asks for the codes of a hit's undecided points.
func (c *Rows) Prefetch(hit *kernel.Hit) {
	kernel.Prefetch(c.codes[int(hit.Block)*tree.BlockSize*c.width:], c.width, hit.Maybe&^hit.Sure)
	kernel.Prefetch(c.steps[int(hit.Block)*tree.BlockSize:], 1, hit.Maybe&^hit.Sure)
}

// Refine decides the undecided points of a hit that are further from the boundary than their error.
// The query has the given coordinates and Euclidean length, and radii in the norm.
func (c *Rows) Refine(hit *kernel.Hit, sums *[tree.BlockSize]float32, norm kernel.Term, query []float32, length, outer, inner float64) {
	first, undecided := int(hit.Block)*tree.BlockSize, hit.Maybe&^hit.Sure
	kernel.CodeSums(sums, norm, query, c.codes[first*c.width:], c.steps[first:], undecided)
	relative, queryError := normalize.SumError(c.width), normalize.Roundoff*length
	errors, perError := c.errors[first:], 1.0
	switch norm {
	case kernel.Absolutes:
		perError = math.Sqrt(float64(c.width))
		queryError *= perError
	case kernel.Largest: // half a step, and the scaling
		errors, perError = c.steps[first:], 0.5+0x1p-10
	}
	var outside, inside uint64
	for ; undecided != 0; undecided &= undecided - 1 {
		i := bits.TrailingZeros64(undecided)
		distance := float64(sums[i])
		if norm == kernel.Squares {
			distance = math.Sqrt(distance)
		}
		margin := distance*relative + float64(errors[i])*perError + queryError
		outside |= kernel.Bit(distance-margin > outer) << i
		inside |= kernel.Bit(distance+margin <= inner) << i
	}
	hit.Maybe &^= outside
	hit.Sure |= inside
}
