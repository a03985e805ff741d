package codes

import (
	"encoding/binary"
	"math"

	"github.com/gosnn/gosnn/internal/invariants"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Nibbles holds every normalized coordinate in four bits, on one grid with a step for each axis, laid out for
// kernel.ScanNibbles. A lone query that must read all points waits on memory, and reads half as much here as from a
// [Tier]. docs/design.md has the bound.
type Nibbles struct {
	axes   kernel.NibbleAxes
	groups int // of eight axes, without the padding
	// errorUnit is what 1 stands for in the byte that bounds a point's distance from its codes.
	errorUnit float64
	codes     []byte
}

// MaxNibbleWidth keeps a sum within int32, and the relative error of a float32 sum of squares below 2⁻¹³.
const MaxNibbleWidth = 1024

// unitsPerSpread lets the byte hold an error of up to half the spread.
const unitsPerSpread = 512

// NibbleBytes is the memory for a point of the given width.
func NibbleBytes(width int) int { return 4 * (tree.CeilDiv(width, 8) + 1) }

// PlanNibbles returns the grid that suits a sample of normalized rows, or nil if it loses too much of them.
func PlanNibbles(sample []float64, width int) *Nibbles {
	// Sixteen levels within 2.51 deviations of the mean lose least of a normal variable: 0.107 deviations.
	const deviations, mostLoss, leastSpread = 2.51, 0.15, 0x1p-20
	stride, count := tree.RoundUp(width, 16), float64(len(sample)/width)
	c := &Nibbles{groups: tree.CeilDiv(width, 8)}
	c.axes = kernel.NibbleAxes{Center: make([]float32, stride), Step: make([]float32, stride), Inverse: make([]float32, stride)}
	var variance, lost float64
	for j := range width {
		lo, hi, sum, squares := sample[j], sample[j], 0.0, 0.0
		for at := j; at < len(sample); at += width {
			lo, hi, sum, squares = min(lo, sample[at]), max(hi, sample[at]), sum+sample[at], squares+sample[at]*sample[at]
		}
		mean := sum / count
		deviation := math.Sqrt(max(squares/count-mean*mean, 0))
		lo, hi = max(lo, mean-deviations*deviation), min(hi, mean+deviations*deviation)
		step := max((hi-lo)/15, 0x1p-40)
		c.axes.Center[j], c.axes.Step[j], c.axes.Inverse[j] = float32(lo+kernel.NibbleZero*step), float32(step), float32(1/step)
		variance += deviation * deviation
	}
	row, nibbles := make([]float32, stride), make([]byte, stride)
	for at := 0; at < len(sample); at += width {
		for j, x := range sample[at:][:width] {
			row[j] = float32(x)
		}
		_, rowLost := kernel.RoundToNibbles(nibbles, row, &c.axes)
		lost += math.Sqrt(float64(rowLost)) / count
	}
	spread := math.Sqrt(variance)
	if c.errorUnit = spread / unitsPerSpread; spread < leastSpread || lost > mostLoss*spread {
		return nil
	}
	return c
}

// Spread is the root of the sample's variance.
func (c *Nibbles) Spread() float64 { return unitsPerSpread * c.errorUnit }

// MakeRoom comes before Fill, with the number of points.
func (c *Nibbles) MakeRoom(arena *pages.Arena, n int) {
	c.codes = pages.Make[byte](arena, tree.CeilDiv(n, tree.BlockSize)*c.blockBytes())
}

func (c *Nibbles) blockBytes() int { return (c.groups + 1) * groupBytes }

// Fill encodes the rows of a block, whose coordinates are at most 1.
func (c *Nibbles) Fill(block int, rows []float32) {
	var nibbles [MaxNibbleWidth]byte
	stride, codes := len(c.axes.Center), c.codes[block*c.blockBytes():][:c.blockBytes()]
	for i := range len(rows) / stride {
		row := rows[i*stride:][:stride]
		squares, lost := kernel.RoundToNibbles(nibbles[:], row, &c.axes)
		// The error, with that of its own float32 sum, is rounded up to a whole unit, and takes the place of the start's last byte.
		units := math.Sqrt(float64(lost))*(1+normalize.SumError(stride))/c.errorUnit + 1
		start := math.Float32bits(-squares/2-0x1p-100)&^0xff | uint32(min(units, math.MaxUint8))
		if units >= math.MaxUint8 {
			start = math.Float32bits(0x1p100) // above every limit
		}
		binary.LittleEndian.PutUint32(codes[4*i:], start)
		for at, from := groupBytes+4*i, 0; at < len(codes); at, from = at+groupBytes, from+8 {
			eight := binary.LittleEndian.Uint64(nibbles[from%MaxNibbleWidth:])
			binary.LittleEndian.PutUint32(codes[at:], uint32(eight|eight>>28))
		}
		if invariants.Enabled && units < math.MaxUint8 {
			c.check(codes[4*i:], row)
		}
	}
}

func (c *Nibbles) check(point []byte, row []float32) {
	var lost, length float64
	for j, x := range row[:8*c.groups] {
		u, nibble := float64(x)-float64(c.axes.Center[j]), float64(point[(1+j/8)*groupBytes+j%4]>>(j&4)&15)
		lost, length = math.Hypot(lost, u-(nibble-kernel.NibbleZero)*float64(c.axes.Step[j])), math.Hypot(length, u)
	}
	invariants.Require(lost <= float64(point[0])*c.errorUnit+4*normalize.Roundoff*(length+lost), "a row is within its error of its nibbles")
}

// NibbleQuery is a query on the grid of some Nibbles.
type NibbleQuery struct {
	kernel.NibbleQuery
	// length is the query's distance from the grid's center.
	length float64
}

// SetQuery encodes a normalized row, of a length up to normalize.MaxQueryNorm. SetRadius comes next.
func (c *Nibbles) SetQuery(q *NibbleQuery, row []float32) {
	const mostWeight = math.MaxInt8 << kernel.NibbleShift
	row = row[:8*c.groups]
	var squares, largest float64
	for j, x := range row {
		p := float64(x) - float64(c.axes.Center[j])
		squares, largest = squares+p*p, max(largest, math.Abs(p*float64(c.axes.Step[j])))
	}
	q.length, q.Weights, q.Offset = math.Sqrt(squares), memory.Sized(q.Weights, 2*len(row)), 0
	q.PerSum, q.PerError = float32(max(largest/mostWeight, 0x1p-100)), float32(q.length*c.errorUnit)
	perWeight := 1 / float64(q.PerSum)
	for j, x := range row {
		weight := int32(math.RoundToEven((float64(x) - float64(c.axes.Center[j])) * float64(c.axes.Step[j]) * perWeight))
		coarse := (weight + 1<<kernel.NibbleShift/2) >> kernel.NibbleShift
		q.Weights[j/8*16+j%8], q.Weights[j/8*16+8+j%8] = byte(coarse), byte(weight-coarse<<kernel.NibbleShift)
		q.Offset -= kernel.NibbleZero * weight
	}
}

// SetRadius sets the limit that every point within outer of the query scores above. outer is at most normalize.MaxRadius.
func (c *Nibbles) SetRadius(q *NibbleQuery, outer float64) {
	// Each weight is off by half a unit, for a code of at most NibbleZero.
	weights := 0.51 * kernel.NibbleZero * float64(8*c.groups) * float64(q.PerSum)
	// No float32 term of a neighbor's score is above size², and their roundings are below 2⁻¹³ of that in all.
	size := 2*q.length + outer + math.MaxUint8*c.errorUnit
	q.Limit = float32((q.length*q.length-outer*outer)/2 - weights - 0x1p-13*size*size)
}

// Scan marks the points that may be within a query's radius, in some blocks of a frame.
func (c *Nibbles) Scan(masks *[tree.FanOut]uint64, q *NibbleQuery, frame int, blocks uint16) {
	kernel.ScanNibbles(masks, &q.NibbleQuery, c.codes[frame*tree.FanOut*c.blockBytes():], blocks)
}
