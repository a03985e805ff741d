package codes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

func normalNibbles(t *testing.T, rng *rand.Rand, width int, deviation func(axis int) float64) *Nibbles {
	sample := make([]float64, 256*width)
	for at := range sample {
		sample[at] = rng.NormFloat64() * deviation(at%width)
	}
	c := PlanNibbles(sample, width)
	if c == nil {
		t.Fatal("a normal sample got no grid")
	}
	c.MakeRoom(nil, tree.BlockSize)
	return c
}

// keeps reports whether a row survives a query whose boundary it is on.
func (c *Nibbles) keeps(row, query []float32) bool {
	var distance float64
	for j := range row {
		distance = math.Hypot(distance, float64(row[j])-float64(query[j]))
	}
	var q NibbleQuery
	var masks [tree.FanOut]uint64
	c.Fill(0, row)
	c.SetQuery(&q, query)
	c.SetRadius(&q, distance)
	c.Scan(&masks, &q, 0, 1)
	return masks[0]&1 != 0
}

// The bound is tight for a query in the direction of what rounding took from the row.
func TestNibblesKeepTheBoundary(t *testing.T) {
	rng := rand.New(rand.NewPCG(21, 5))
	for _, width := range []int{16, 96, MaxNibbleWidth} {
		c := normalNibbles(t, rng, width, func(axis int) float64 { return 0.2 / math.Sqrt(float64(1+axis%9)) })
		row, query := make([]float32, width), make([]float32, width)
		for trial := range 600 {
			// The lengths reach from rows that the grid holds exactly to ones that it cannot hold at all.
			rest, length := math.Pow(10, 2-6*rng.Float64()), math.Pow(10, 7*rng.Float64()-2)
			if trial%4 == 0 {
				length = 0 // which leaves only float32's rounding
			}
			for j := range row {
				lost := (rng.Float64() - 0.5) * rest * float64(c.axes.Step[j])
				row[j] = max(-1, min(c.axes.Center[j]+float32(rng.IntN(16)-kernel.NibbleZero)*c.axes.Step[j]+float32(lost), 1))
				query[j] = c.axes.Center[j] + float32(lost/rest*length)
			}
			if !c.keeps(row, query) {
				t.Fatalf("width %d, trial %d: a row on the boundary was dropped", width, trial)
			}
			if c.codes[3] >= 0x80 { // a negative start: the error fits its byte
				c.check(c.codes, row)
			}
		}
	}
}

// One large weight leaves the others just under half a unit, and the row has the lowest code on all their axes.
func TestNibblesAllowForRoundedWeights(t *testing.T) {
	const width = MaxNibbleWidth
	c := normalNibbles(t, rand.New(rand.NewPCG(22, 5)), width, func(axis int) float64 { return []float64{0.3, 0.002}[min(axis, 1)] })
	row, query := make([]float32, width), make([]float32, width)
	for j := range row {
		row[j] = c.axes.Center[j] - kernel.NibbleZero*c.axes.Step[j]
		query[j] = c.axes.Center[j] - 0.49*c.axes.Step[0]/(math.MaxInt8<<kernel.NibbleShift)/c.axes.Step[j]
	}
	if query[0] = c.axes.Center[0] + 1; !c.keeps(row, query) {
		t.Error("a row on the boundary was dropped")
	}
}

// The row is all error, and just over a whole number of units long. Its float32 sum may come out just under.
func TestNibblesAllowForSummingTheError(t *testing.T) {
	const width, units = MaxNibbleWidth, 100
	rng, ones := rand.New(rand.NewPCG(24, 5)), slices.Repeat([]float32{1}, width)
	c := &Nibbles{axes: kernel.NibbleAxes{Center: make([]float32, width), Step: ones, Inverse: ones}, groups: width / 8}
	c.MakeRoom(nil, 1)
	for range 50 {
		value := rng.Float32() / 4
		c.errorUnit = justUnder(float64(value)*math.Sqrt(width)) / units
		if c.Fill(0, slices.Repeat([]float32{value}, width)); c.codes[0] <= units {
			t.Fatalf("a row of %v has an error of over %d units, but is stored with %d", value, units, c.codes[0])
		}
	}
}

func TestNibblesAreNotForHeavyTails(t *testing.T) {
	rng, sample := rand.New(rand.NewPCG(23, 5)), make([]float64, 256*64)
	for at := range sample {
		sample[at] = math.Exp(2*rng.NormFloat64()) / 1e4
	}
	if PlanNibbles(sample, 64) != nil || PlanNibbles(make([]float64, 256*64), 64) != nil {
		t.Error("got a grid that cannot tell points apart")
	}
}
