package engine

import (
	"math"
	"slices"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/parallel"
)

// Config is what all parts of an index share.
type Config struct {
	Space *metric.Space
	// Slab selects the paper's algorithm.
	Slab    bool
	Workers int
}

// Source is a set of points to index. They must be valid in the space.
type Source[T asm.Float] struct {
	Rows []T
	// IDs is nil if the ids count up from FirstID.
	IDs     []int64
	FirstID int64
	// Like is nil, or a part with similar points whose basis a small part may borrow.
	Like *Part[T]
}

func (s *Source[T]) id(row int) int64 {
	if s.IDs == nil {
		return s.FirstID + int64(row)
	}
	return s.IDs[row]
}

// directWidth is the most dimensions at which float32 differences beat integer sketches.
const directWidth = 10

// maxSplits bounds how often a set is halved for the sake of precision.
const maxSplits = 4

// Build copies and indexes points. They make one part, unless they lie in clusters so tight and
// far apart that one float32 chart cannot resolve them.
func Build[T asm.Float](config Config, source Source[T]) []*Part[T] {
	return buildParts(nil, config, source, maxSplits)
}

func buildParts[T asm.Float](parts []*Part[T], config Config, source Source[T], splits int) []*Part[T] {
	n := len(source.Rows) / config.Space.Dim
	if n < BlockSize {
		ids := make([]int64, n)
		for i := range ids {
			ids[i] = source.id(i)
		}
		return append(parts, &Part[T]{Rows: slices.Clone(source.Rows), IDs: ids})
	}
	b := newBuilder(config, source, n)
	var boxes *tree
	switch {
	case config.Slab:
		b.buildSlab()
	case config.Space.Width() <= directWidth || config.Space.Norm() != asm.Squares || config.Space.Period != nil:
		boxes = b.buildDirect()
	default:
		boxes = b.buildSketch()
	}
	b.index.chart.maxNorm = math.Sqrt(slices.Max(b.maxSquares))
	if boxes == nil || splits == 0 || !b.blurred(boxes) {
		return append(parts, b.part)
	}
	for _, half := range b.halves() {
		parts = buildParts(parts, config, half, splits-1)
	}
	return parts
}

// builder makes one part. A filter first orders the rows, then fills itself frame by frame.
type builder[T asm.Float] struct {
	Config
	from   Source[T]
	source []T
	n      int
	part   *Part[T]
	index  *index[T]
	// tiledCenter is nil, or the chart's center once for each row of a block.
	tiledCenter []float64

	// For each worker:
	plotters   []*plotter[T]
	buffers    [][]float32
	maxSquares []float64
}

func newBuilder[T asm.Float](config Config, source Source[T], n int) *builder[T] {
	// Waking a worker for each step of a build repays only about a millisecond of work or more.
	const workPerWorker = 1 << 19
	config.Workers = min(config.Workers, ceilDiv(n, framePoints), 1+n/(workPerWorker/(config.Space.Dim+16)))
	b := &builder[T]{
		Config: config, from: source, source: source.Rows, n: n, index: new(index[T]),
		buffers: make([][]float32, config.Workers), maxSquares: make([]float64, config.Workers),
	}
	b.part = &Part[T]{index: b.index}
	for range config.Workers {
		b.plotters = append(b.plotters, newPlotter[T](config.Space))
	}
	b.drawChart()
	return b
}

// allocateWhile makes the part's arrays, on another worker if there is one, while plan runs.
// Neither can be shared out, and clearing the rows takes about as long as finding a basis.
func (b *builder[T]) allocateWhile(plan func()) {
	parallel.Spans(b.Workers, 2, 1, func(_, step, _ int) {
		if step == 0 {
			plan()
		} else {
			b.part.Rows, b.part.IDs = memory.Make[T](len(b.source)), memory.Make[int64](b.n)
		}
	})
}

func (b *builder[T]) sourceRow(i int) []T { return b.source[i*b.Space.Dim:][:b.Space.Dim] }

func (b *builder[T]) eachFrame(task func(worker, from, to int)) {
	parallel.Spans(b.Workers, b.n, framePoints, task)
}

// scratch returns a worker's buffer. It is at least two cache lines, so that workers share none.
func (b *builder[T]) scratch(worker, n int) []float32 {
	b.buffers[worker] = memory.Sized(b.buffers[worker], max(n, 32))
	return b.buffers[worker][:n]
}

// gather fills positions from to to of the part. Until then, their IDs hold sort keys.
func (b *builder[T]) gather(from, to int) {
	dim := b.Space.Dim
	for at := from; at < to; at++ {
		row := rowOf(b.part.IDs[at])
		dst, src := b.part.Rows[at*dim:][:dim], b.source[row*dim:][:dim]
		if dim > 4 {
			copy(dst, src)
		} else { // without a call, many of these cache misses overlap
			for j, v := range src { //nolint:staticcheck // copy is a call
				dst[j] = v
			}
		}
		b.part.IDs[at] = b.from.id(row)
	}
}

// plotRows sets dst to the coordinates of rows, stride apart and padded with zeros, and squares,
// unless nil, to their squared norms. It returns their largest magnitude.
func plotRows[U, T asm.Float](b *builder[T], worker int, dst []U, stride int, rows []T, squares []float64) (extent float64) {
	dim, width, top := b.Space.Dim, b.Space.Width(), b.maxSquares[worker]
	if b.tiledCenter != nil && stride == width && squares == nil {
		// Short rows go to the kernel a block at a time, as if they were one long row.
		for at := 0; at < len(rows); at += len(b.tiledCenter) {
			_, largest := asm.Center(dst[at:], rows[at:min(at+len(b.tiledCenter), len(rows))], b.tiledCenter, b.index.chart.scale)
			extent = max(extent, largest)
		}
		// That gives no row's own norm, but none exceeds √width times the largest magnitude.
		b.maxSquares[worker] = max(top, extent*extent*float64(width))
		return extent
	}
	for i := range len(rows) / dim {
		out := dst[i*stride:][:stride]
		sum, largest := plot(b.plotters[worker], &b.index.chart, out, rows[i*dim:][:dim])
		if stride > width {
			clear(out[width:])
		}
		if squares != nil {
			squares[i] = sum
		}
		if sum > top {
			top = sum
		}
		if largest > extent {
			extent = largest
		}
	}
	b.maxSquares[worker] = top
	return extent
}

func (b *builder[T]) rows(all []T, from, to int) []T { return all[from*b.Space.Dim : to*b.Space.Dim] }
