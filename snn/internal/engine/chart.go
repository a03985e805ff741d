package engine

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/metric"
)

const (
	// roundoff bounds the relative error of a chart coordinate in float32, and of one operation on it.
	roundoff = 0x1.01p-24
	// underflow bounds, in chart units, all that is lost below the smallest normal number.
	underflow = 0x1p-60
	// farthest is the largest norm of a query that the filters take. With widest, the largest
	// radius they need, it keeps their float32 squares finite.
	farthest = 0x1p20
	widest   = 0x1p50
)

// chart gives a part's embedded points coordinates that are centered and at most 1 in magnitude,
// so that float32 serves data of any offset and scale.
type chart struct {
	halfCenter []float64
	scale      float64 // a power of two
	lift       metric.Lift
	// folded mirrors periodic axes at mid-box. That cannot lengthen a distance, and leaves no wrap.
	folded bool
	// maxNorm is at least the length of the longest point.
	maxNorm float64
}

// length converts a distance between embedded points to chart units.
func (c *chart) length(distance float64) float64 { return distance * (c.scale / 2) }

// plotter puts points on a chart. It holds scratch memory, so each goroutine needs its own.
type plotter[T asm.Float] struct {
	*metric.Meter[T]
	embedded []float64
}

func newPlotter[T asm.Float](space *metric.Space) *plotter[T] {
	return &plotter[T]{metric.NewMeter[T](space), memory.Private[float64](space.Width())}
}

// plot sets dst to an indexed point's coordinates. It returns their sum of squares and largest
// magnitude from before they were rounded to U.
func plot[U, T asm.Float](p *plotter[T], c *chart, dst []U, row []T) (squares, largest float64) {
	if !p.Embeds() {
		return asm.Center(dst, row, c.halfCenter, c.scale)
	}
	p.Embed(p.embedded, row, c.lift)
	return plotEmbedded(p, c, dst, p.embedded)
}

// plotQuery is plot for a query, and returns its norm.
func plotQuery[U, T asm.Float](p *plotter[T], c *chart, dst []U, q *metric.Query[T]) float64 {
	var squares float64
	if p.Embeds() {
		squares, _ = plotEmbedded(p, c, dst, q.Embedded)
	} else {
		squares, _ = asm.Center(dst, q.Row, c.halfCenter, c.scale)
	}
	return math.Sqrt(squares)
}

func plotEmbedded[U, T asm.Float](p *plotter[T], c *chart, dst []U, embedded []float64) (squares, largest float64) {
	if c.folded {
		for j, period := range p.Period {
			if p.embedded[j] = embedded[j]; period > 0 {
				p.embedded[j] = min(embedded[j], period-embedded[j])
			}
		}
		embedded = p.embedded
	}
	return asm.Center(dst, embedded, c.halfCenter, c.scale)
}

func (b *builder[T]) drawChart() {
	c, width := &b.index.chart, b.Space.Width()
	*c = chart{halfCenter: make([]float64, width), scale: 1, folded: b.Slab && b.Space.Period != nil}
	c.lift = b.plotters[0].Lift(b.source)
	c.halfCenter = b.trimmedMean()
	if b.Space.Embeds() && b.Space.Period == nil {
		return // points on the unit sphere are in scale already
	}
	if !b.Space.Embeds() && width <= asm.BallDims {
		b.tiledCenter = slices.Repeat(c.halfCenter, BlockSize)
	}
	extents := make([]float64, len(b.plotters))
	b.eachFrame(func(worker, from, to int) {
		scratch, extent := b.scratch(worker, BlockSize*width), extents[worker]
		for ; from < to; from += BlockSize {
			extent = max(extent, plotRows(b, worker, scratch, width, b.rows(b.source, from, min(from+BlockSize, to)), nil))
		}
		extents[worker] = extent
	})
	clear(b.maxSquares) // they were measured at the wrong scale
	_, exponent := math.Frexp(slices.Max(extents))
	// Halving rounds a subnormal number. The cap keeps 2^17 such errors, scaled, below underflow.
	c.scale = math.Ldexp(1, min(-exponent, 990))
}

// trimmedMean averages a sample's coordinates without their extremes, so that an outlier cannot
// drag the center, and with it the precision, away from the other points.
func (b *builder[T]) trimmedMean() []float64 {
	width, picks := b.Space.Width(), b.sample(min(max(b.n/128, 8), 64))
	rows := make([]float64, len(picks)*width)
	for i, pick := range picks {
		plot(b.plotters[0], &b.index.chart, rows[i*width:], b.sourceRow(pick))
	}
	mean, column := make([]float64, width), make([]float64, len(picks))
	for j := range mean {
		for i := range column {
			column[i] = rows[i*width+j]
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

// sample picks one row from each of count equal stretches, the same ones every time.
func (b *builder[T]) sample(count int) []int {
	picks := make([]int, min(count, b.n))
	rng, stretch := rand.NewPCG(uint64(b.n), uint64(count)), float64(b.n)/float64(len(picks))
	for i := range picks {
		picks[i] = min(int((float64(i)+float64(rng.Uint64()>>11)*0x1p-53)*stretch), b.n-1)
	}
	return picks
}
