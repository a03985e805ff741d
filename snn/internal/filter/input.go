package filter

import (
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

	// Arena is for the arrays that last, and Temporary for those of the build.
	Arena, Temporary *pages.Arena
	// Order has the source row for each position. The filter sets it.
	Order []int32
	// Rows and IDs are the part's. Until they are gathered, Sort uses IDs as scratch memory.
	Rows []T
	IDs  []int64
}

// Shape is the part's.
func (in *Input[T]) Shape() tree.Shape { return tree.Shape{Points: in.Len} }

// Sort sets Order to that of a k-d tree on some coordinates of the source rows, and moves them with it.
func Sort[F, T kernel.Float](in *Input[T], columns [][]F) order.Cuts {
	in.EachFrame(func(_, from, to int) {
		for i := from; i < to; i++ {
			in.Order[i] = int32(i)
		}
	})
	return order.Sort(order.Table[F]{Columns: columns, Rows: in.Order}, memory.As[F](in.IDs), in.Workers)
}

// Gather fills positions from to to of the part, and returns their rows.
func (in *Input[T]) Gather(from, to int) []T {
	dim, source, picks := in.Space.Dim, in.Source, in.Order[from:to]
	rows, ids := in.Rows[from*dim:to*dim], in.IDs[from:to]
	for i, row := range picks {
		dst, src := rows[i*dim:][:dim], source[int(row)*dim:][:dim]
		if dim > 4 {
			copy(dst, src)
		} else { // without a call, many of these cache misses overlap
			for j, v := range src { //nolint:staticcheck // copy is a call
				dst[j] = v
			}
		}
	}
	for i, row := range picks {
		if ids[i] = in.FirstID + int64(row); in.SourceIDs != nil {
			ids[i] = in.SourceIDs[row]
		}
	}
	return rows
}
