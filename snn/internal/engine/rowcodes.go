package engine

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
)

// rowCodes holds every chart coordinate in one byte, row by row. It settles most of a filter's
// survivors for a quarter or an eighth of the memory traffic of their rows.
type rowCodes struct {
	width int
	codes []byte
	// Row i is steps[i] times its codes, to within errors[i] in the Euclidean norm.
	steps, errors []float32
	zeros         []float32
}

func newRowCodes(n, width int) *rowCodes {
	return &rowCodes{width, memory.Make[byte](n * width), make([]float32, n), make([]float32, n), make([]float32, width)}
}

// sumError bounds the relative error of a float32 sum of width terms.
func sumError(width int) float64 { return float64(width+16) * roundoff }

// maxCodeScale keeps the scale of codes, and the squares of scaled queries, finite.
const maxCodeScale = 0x1p38

// codeScale returns the scale that takes largest to limit.
func codeScale(largest float64, limit int32) float32 {
	return float32(min(float64(limit)/largest, maxCodeScale))
}

// codeError bounds, in code units, the distance between a point and its codes: the rounding and
// clamping that Quantize measured, and the two float32 operations before them.
func codeError(rounded, clipped float32, width int) float64 {
	measured := math.Sqrt(float64(rounded)) + math.Sqrt(float64(clipped))
	return measured*(1+sumError(width)) + 4*roundoff*math.MaxInt8*math.Sqrt(float64(width))
}

func (c *rowCodes) fill(at int, plotted []float32) {
	var largest [asm.BlockSize]float64
	asm.Sums(&largest, asm.Largest, c.zeros, plotted, everyPoint>>(BlockSize-len(plotted)/c.width))
	for i := range len(plotted) / c.width {
		scale := codeScale(largest[i], math.MaxInt8)
		rounded, clipped, _ := asm.Quantize(c.codes[(at+i)*c.width:], plotted[i*c.width:][:c.width], c.zeros, scale, math.MaxInt8, 0, 0)
		c.steps[at+i] = 1 / scale
		c.errors[at+i] = float32(codeError(rounded, clipped, c.width) / float64(scale))
	}
}

// sift settles the undecided points of a hit that are further from the boundary than their error.
func (s *Searcher[T]) sift(hit *asm.Hit) {
	c, p, undecided := s.index.codes, &s.probes[hit.Query], hit.Maybe&^hit.Sure
	if undecided == 0 || p.norm > farthest {
		return
	}
	s.took |= tookRowCodes
	first, norm := int(hit.Block)*BlockSize, s.Norm()
	asm.CodeSums(&s.codeSums, norm, s.plotted(int(hit.Query)), c.codes[first*c.width:], c.steps[first:], undecided)
	perEuclidean := 1.0
	if norm == asm.Absolutes {
		perEuclidean = math.Sqrt(float64(c.width))
	}
	relative, queryError := sumError(c.width), roundoff*p.norm
	errors := c.errors[first:]
	var outside, inside uint64
	for ; undecided != 0; undecided &= undecided - 1 {
		i := bits.TrailingZeros64(undecided)
		distance := float64(s.codeSums[i])
		if norm == asm.Squares {
			distance = math.Sqrt(distance)
		}
		margin := distance*relative + (float64(errors[i])+queryError)*perEuclidean
		outside |= bit(distance-margin > p.outer) << i
		inside |= bit(distance+margin <= p.inner) << i
	}
	hit.Maybe &^= outside
	hit.Sure |= inside
}
