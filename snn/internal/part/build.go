package part

import (
	"runtime"
	"slices"
	"unsafe"

	"github.com/gosnn/gosnn/cblas"
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/filter/direct"
	"github.com/gosnn/gosnn/snn/internal/filter/sketch"
	"github.com/gosnn/gosnn/snn/internal/filter/slab"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/split"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Config is what all parts of an index share.
type Config struct {
	Space *metric.Space
	// Slab selects the paper's algorithm.
	Slab    bool
	Workers int
}

// Source is a set of points to index. They must be valid in the space.
type Source[T kernel.Float] struct {
	Rows []T
	// IDs is nil if the ids count up from FirstID.
	IDs     []int64
	FirstID int64
	// Similar is nil, or a part with similar points, from which a small part may borrow.
	Similar *Part[T]
	// RowOf is nil, unless these are Similar's points in new places. It then gives the row of an id.
	RowOf func(id int64) int32
}

func (s *Source[T]) id(row int) int64 {
	if s.IDs == nil {
		return s.FirstID + int64(row)
	}
	return s.IDs[row]
}

// directWidth is the most dimensions at which differences beat byte sketches.
const directWidth = 10

var hasOpenBLAS = func() bool {
	name, _ := cblas.Backend()
	return name == "openblas"
}()

// chooseFilter is the one place that names the filters.
func chooseFilter[T kernel.Float](config Config, in *filter.Input[T]) func(*filter.Input[T]) filter.Built {
	switch space := config.Space; {
	case config.Slab:
		return slab.Build[T]
	case space.Width() <= directWidth || space.Norm != kernel.Squares || space.Period != nil:
		return direct.Build[T]
	case !kernel.Vectorized() && hasOpenBLAS && sketch.ScansAll(in): // its products beat a scan in plain Go
		return slab.Build[T]
	}
	return sketch.Build[T]
}

// Build copies and indexes at least one point. They make one part, unless package split divides them.
func Build[T kernel.Float](config Config, source Source[T]) []*Part[T] {
	// A part costs every query about as much as measuring a few hundred points would.
	const maxSplits, leastPoints, mostParts = 4, 256, 128
	return build(nil, config, source, maxSplits, max(leastPoints, len(source.Rows)/config.Space.Dim/mostParts))
}

func build[T kernel.Float](parts []*Part[T], config Config, source Source[T], splits, smallest int) []*Part[T] {
	space, n := config.Space, len(source.Rows)/config.Space.Dim
	if n < tree.BlockSize {
		ids := make([]int64, n)
		for i := range ids {
			ids[i] = source.id(i)
		}
		return append(parts, Unindexed(slices.Clone(source.Rows), ids))
	}
	// Waking a worker for each step of a build repays only about a millisecond of work or more.
	const workPerWorker = 1 << 19
	workers := min(config.Workers, tree.CeilDiv(n, tree.FramePoints), 1+n/(workPerWorker/(space.Dim+16)))
	points := normalize.NewPoints(space, source.Rows, workers, config.Slab)
	var classes split.Classes
	if config.Slab || space.Width() > directWidth {
		if exponents := points.Bound(); !config.Slab && splits > 0 && n > smallest {
			if classes = split.ByMagnitude(exponents, smallest); classes.Count <= 1 {
				classes = split.ByCluster(points, smallest)
			}
		}
	}
	if classes.Count <= 1 {
		return append(parts, buildOne(config, source, points))
	}
	for class := range uint8(classes.Count) {
		subset := Source[T]{}
		for row, of := range classes.Of {
			if of == class {
				subset.Rows, subset.IDs = append(subset.Rows, points.Row(row)...), append(subset.IDs, source.id(row))
			}
		}
		if subset.IDs != nil {
			parts = build(parts, config, subset, splits-1, smallest)
		}
	}
	return parts
}

func buildOne[T kernel.Float](config Config, source Source[T], points *normalize.Points[T]) *Part[T] {
	n, width := int64(points.Len), int64(config.Space.Width())
	rowBytes := width * int64(unsafe.Sizeof(T(0)))
	in := &filter.Input[T]{Points: points, SourceIDs: source.IDs, FirstID: source.FirstID}
	if pages.Worthwhile(n * (rowBytes + 16)) {
		// These are upper bounds: an arena's unused room is free.
		in.Arena, in.Temporary = pages.NewArena(n*(2*rowBytes+8*min(width, 64)+64)), pages.NewArena(n*(8+4*min(width, kernel.BallDims))+int64(points.Workers)*tree.FramePoints*4*(width+200))
	}
	defer in.Temporary.Free()
	if source.Similar != nil && source.Similar.Index != nil {
		in.Similar = source.Similar.Index.Filter
	}
	in.IDs = pages.Make[int64](in.Arena, points.Len)
	in.Order = pages.Make[int32](in.Temporary, points.Len)
	if in.Moved = source.RowOf != nil; in.Moved {
		in.EachFrame(func(_, from, to int) {
			for i, id := range source.Similar.IDs[from:to] {
				in.Order[from+i] = source.RowOf(id)
			}
		})
	}
	built := chooseFilter(config, in)(in)
	in.Arena.Trim()
	runtime.KeepAlive(source.Similar)

	p := Unindexed(in.Rows, in.IDs)
	p.Index = &Index[T]{Transform: points.Transform, Built: built, Ties: tree.NewTies(p.Shape), arena: in.Arena}
	in.EachFrame(func(_, from, _ int) { tree.Examine(p.Index.Ties, tree.Over(from/tree.BlockSize, 1), p.Rows, p.IDs) })
	tree.Finish(p.Index.Ties, p.Rows, p.IDs)
	return p
}
