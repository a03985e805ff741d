package normalize

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Points are a set of rows that several workers normalize.
type Points[T kernel.Float] struct {
	Transform
	Space   *metric.Space
	Source  []T
	Len     int
	Workers int
	workers []worker[T]
}

type worker[T kernel.Float] struct {
	meter      metric.Meter[T]
	embedded   []float64
	scratch    []float32
	maxSquares float64
	_          [64]byte // so that workers share no cache line
}

// NewPoints chooses a transform from a sample: its typical point gets a magnitude of about 1.
func NewPoints[T kernel.Float](space *metric.Space, rows []T, workers int, mirrored bool) *Points[T] {
	p := &Points[T]{Space: space, Source: rows, Len: len(rows) / space.Dim, Workers: workers, workers: make([]worker[T], workers)}
	for i := range p.workers {
		p.workers[i] = worker[T]{meter: metric.NewMeter[T](space), embedded: memory.Private[float64](space.Width())}
	}
	p.Transform = Transform{HalfCenter: make([]float64, space.Width()), Scale: 1, Survey: p.workers[0].meter.Survey(rows), Underflow: Underflow}
	if mirrored {
		p.Mirrors = space.Period
	}
	sample := p.Sample(min(max(p.Len/128, 8), 64))
	p.HalfCenter = trimmedMean(sample, space.Width())
	var magnitudes []float64
	for row := range slices.Chunk(sample, space.Width()) {
		if magnitude := floats.Distance(row, p.HalfCenter, math.Inf(1)); magnitude > 0 {
			magnitudes = append(magnitudes, magnitude)
		}
	}
	if slices.Sort(magnitudes); magnitudes != nil {
		p.setScale(magnitudes[len(magnitudes)*3/4])
	}
	return p
}

// setScale takes a magnitude to between ½ and 1.
func (p *Points[T]) setScale(magnitude float64) {
	_, exponent := math.Frexp(magnitude)
	// Halving rounds a subnormal number. The cap keeps 2^17 such errors, scaled, below Underflow.
	p.Scale = math.Ldexp(1, min(-exponent, 990))
}

// trimmedMean averages the rows of a sample without their extremes, so that an outlier cannot drag
// the center, and with it the precision, away from the other points.
func trimmedMean(sample []float64, width int) []float64 {
	mean, column := make([]float64, width), make([]float64, len(sample)/width)
	for j := range mean {
		for i := range column {
			column[i] = sample[i*width+j]
		}
		slices.Sort(column)
		kept := column[len(column)/8 : len(column)-len(column)/8]
		// Summing offsets from the lowest is exact for a constant column, and cannot overflow.
		var offset float64
		for _, v := range kept {
			offset += (v - kept[0]) / float64(len(kept))
		}
		mean[j] = min(kept[0]+offset, kept[len(kept)-1])
	}
	return mean
}

// Bound rescales so that no coordinate exceeds 1, and returns the binary exponent of each point's
// largest, on a common scale. It returns nil if the metric bounds them anyway.
func (p *Points[T]) Bound() (exponents []int16) {
	if p.Scale = 1; p.Space.UnitLength {
		return nil
	}
	exponents, largest := make([]int16, p.Len), make([]float64, p.Workers)
	p.EachFrame(func(w, from, to int) {
		scratch, top := p.Scratch(w, p.Space.Width()), largest[w]
		for i := from; i < to; i++ {
			_, magnitude := Row(p, w, scratch, p.Row(i))
			exponents[i], top = int16(math.Float64bits(magnitude)>>52), max(top, magnitude)
		}
		largest[w] = top
	})
	p.setScale(slices.Max(largest))
	return exponents
}

// Uncenter makes the transform exact, for coordinates stored as S and compared in float64.
func Uncenter[S, T kernel.Float](p *Points[T]) {
	p.HalfCenter, p.Underflow = make([]float64, len(p.HalfCenter)), 0x1p-500
	if kernel.IsSingle[S]() {
		p.Scale = 2
		return
	}
	// Typical differences stay near 1 if that leaves every difference finite.
	typical := p.Scale
	p.Bound()
	p.Scale = min(typical, p.Scale*0x1p1020, 0x1p500)
}

// Row returns row i of the source.
func (p *Points[T]) Row(i int) []T { return p.Source[i*p.Space.Dim:][:p.Space.Dim] }

// EachFrame shares out the positions among the workers, a frame at a time.
func (p *Points[T]) EachFrame(task func(worker, from, to int)) {
	parallel.Spans(p.Workers, p.Len, tree.FramePoints, task)
}

// Scratch returns a worker's buffer. It is at least two cache lines, so that workers share none.
func (p *Points[T]) Scratch(w, n int) []float32 {
	p.workers[w].scratch = memory.Sized(p.workers[w].scratch, max(n, 32))
	return p.workers[w].scratch[:n]
}

// Reserve gives each worker a buffer of n elements from an arena, which must outlast their use.
func (p *Points[T]) Reserve(arena *pages.Arena, n int) {
	for w := range p.workers {
		p.workers[w].scratch = pages.Make[float32](arena, max(n, 32))
	}
}

// Pick chooses one row from each of up to count equal stretches, the same ones every time.
func (p *Points[T]) Pick(count int) []int {
	picks := make([]int, min(count, p.Len))
	rng, stretch := rand.NewPCG(uint64(p.Len), uint64(count)), float64(p.Len)/float64(len(picks))
	for i := range picks {
		picks[i] = min(int((float64(i)+float64(rng.Uint64()>>11)*0x1p-53)*stretch), p.Len-1)
	}
	return picks
}

// Sample returns the coordinates of the rows that Pick chooses.
func (p *Points[T]) Sample(count int) []float64 {
	picks, width := p.Pick(count), p.Space.Width()
	sample := make([]float64, len(picks)*width)
	for i, pick := range picks {
		Row(p, 0, sample[i*width:], p.Row(pick))
	}
	return sample
}

// Row sets dst to a point's coordinates. It returns their sum of squares and largest magnitude, from
// before they were rounded to U.
func Row[U, T kernel.Float](p *Points[T], w int, dst []U, row []T) (squares, largest float64) {
	if !p.Space.Embeds() {
		return kernel.Center(dst, row, p.HalfCenter, p.Scale)
	}
	embedded := p.workers[w].embedded
	p.workers[w].meter.Embed(embedded, row, p.Survey)
	return Embedded(&p.Transform, dst, embedded, embedded, 1)
}

// Rows sets dst to the coordinates of rows, stride apart and padded with zeros, and squares, unless
// nil, to their squared norms. It notes their lengths for LongestSeen.
func Rows[U, T kernel.Float](p *Points[T], w int, dst []U, stride int, rows []T, squares []float64) {
	dim, width, top := p.Space.Dim, p.Space.Width(), p.workers[w].maxSquares
	for i := range len(rows) / dim {
		out := dst[i*stride:][:stride]
		sum, _ := Row(p, w, out, rows[i*dim:][:dim])
		if stride > width {
			clear(out[width:])
		}
		if squares != nil {
			squares[i] = sum
		}
		if sum > top {
			top = sum
		}
	}
	p.workers[w].maxSquares = top
}

// LongestSeen returns the greatest norm that Rows has met since the last call.
func (p *Points[T]) LongestSeen() float64 {
	var top float64
	for w := range p.workers {
		top, p.workers[w].maxSquares = max(top, p.workers[w].maxSquares), 0
	}
	return math.Sqrt(top)
}

// Columns sets columns[j][at+i] to coordinate j of row i.
func Columns[U, T kernel.Float](p *Points[T], w int, columns [][]U, at int, rows []T) {
	dim := p.Space.Dim
	if !p.Space.Embeds() {
		for j, column := range columns {
			center, scale, out, next := p.HalfCenter[j], p.Scale, column[at:][:len(rows)/dim], j
			for i := range out {
				out[i] = U((float64(float64(rows[next])*0.5) - center) * scale)
				next += dim
			}
		}
		return
	}
	for embedded := p.workers[w].embedded; len(rows) > 0; rows, at = rows[dim:], at+1 {
		p.workers[w].meter.Embed(embedded, rows[:dim], p.Survey)
		for j, column := range columns {
			column[at] = U((float64(embedded[j]*0.5) - p.HalfCenter[j]) * p.Scale)
		}
	}
}
