package filter

import (
	"unsafe"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/order"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Input is what a filter is built from. The filter chooses the points' order, and has them gathered in it.
type Input[T kernel.Float] struct {
	*normalize.Points[T]
	// SourceIDs is nil if the ids count up from FirstID.
	SourceIDs []int64
	FirstID   int64
	// Similar is nil, or the filter of a part with similar points.
	Similar Filter
	// Moved says that the points are Similar's in new places, and that Order is the one they had there.
	Moved bool

	// Arena is for the arrays that last, and Temporary for those of the build.
	Arena, Temporary *pages.Arena
	// Order has the source row for each position. The filter sets it.
	Order []int32
	// Rows, which MakeRows makes, and IDs are the part's. Until they are gathered, Sort uses IDs as scratch memory.
	Rows []T
	IDs  []int64
}

// Shape is the part's.
func (in *Input[T]) Shape() tree.Shape { return tree.Shape{Points: in.Len} }

// Sort sets Order to that of a k-d tree on some coordinates of the source rows, and moves them with it.
func Sort[F, T kernel.Float](in *Input[T], columns [][]F) order.Cuts[F] {
	in.EachFrame(func(_, from, to int) {
		for i := from; i < to; i++ {
			in.Order[i] = int32(i)
		}
	})
	return order.Sort(order.Table[F]{Columns: columns, Rows: in.Order}, memory.As[F](in.IDs), in.Workers)
}

// MakeRows comes after the filter has made its own arrays, and before Gather. Searches read the rows
// least, so they are the ones to end on the arena's last, partial huge page.
func (in *Input[T]) MakeRows() {
	if in.Rows == nil {
		in.Rows = pages.Make[T](in.Arena, len(in.Source))
	}
}

// Gather fills positions from to to of the part, and returns their rows.
func (in *Input[T]) Gather(from, to int) []T {
	dim, source, picks := in.Space.Dim, in.Source, in.Order[from:to]
	rows := in.Rows[from*dim : to*dim]
	switch dim {
	case 1:
		gatherShort[[1]T](rows, source, picks)
	case 2:
		gatherShort[[2]T](rows, source, picks)
	case 3:
		gatherShort[[3]T](rows, source, picks)
	case 4:
		gatherShort[[4]T](rows, source, picks)
	default:
		for i, row := range picks {
			copy(rows[i*dim:][:dim], source[int(row)*dim:])
		}
	}
	in.GatherIDs(from, to)
	return rows
}

// GatherIDs is Gather for a filter that puts the rows in place itself.
func (in *Input[T]) GatherIDs(from, to int) {
	ids, first, given := in.IDs[from:to], in.FirstID, in.SourceIDs
	for i, row := range in.Order[from:to] {
		if ids[i] = first + int64(row); given != nil {
			ids[i] = given[row]
		}
	}
}

// gatherShort copies rows as arrays of type R. Its loop is so short that many of its cache misses overlap.
func gatherShort[R [1]T | [2]T | [3]T | [4]T, T kernel.Float](rows, source []T, picks []int32) {
	var row R
	dst, src := unsafe.Slice((*R)(unsafe.Pointer(&rows[0])), len(rows)/len(row)), unsafe.Slice((*R)(unsafe.Pointer(&source[0])), len(source)/len(row))
	for i, pick := range picks[:len(dst)] {
		dst[i] = src[pick]
	}
}
