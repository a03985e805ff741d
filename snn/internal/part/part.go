// Package part builds the immutable parts that an index is made of.
package part

import (
	"math/bits"
	"runtime"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/internal/pages"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Part is a set of points. It is never changed once it is shared. Its arrays may lie outside the Go
// heap, and are valid only while it is reachable.
type Part[T kernel.Float] struct {
	// Rows and IDs are by position, removed points included.
	Rows []T
	IDs  []int64
	tree.Live
	// Index is nil for less than one block, which is searched by brute force.
	Index *Index[T]
}

// Index is what speeds up the search of a part.
type Index[T kernel.Float] struct {
	normalize.Transform
	filter.Built
	Ties *tree.Ties
	// Box returns the least and the greatest of each column. Few queries need it, so the first finds it.
	Box   func() (lo, hi []T)
	arena *pages.Arena
}

// Unindexed returns a part of less than one block that holds the given slices.
func Unindexed[T kernel.Float](rows []T, ids []int64) *Part[T] {
	return &Part[T]{Rows: rows, IDs: ids, Live: tree.Live{Shape: tree.Shape{Points: len(ids)}}}
}

// Without returns p less the live points at the given positions, which are distinct and sorted.
func (p Part[T]) Without(positions []int) *Part[T] {
	p.Live = p.Live.Without(positions)
	return &p
}

// AppendLive appends the live points and their ids, by position.
func (p *Part[T]) AppendLive(rows []T, ids []int64) ([]T, []int64) {
	defer runtime.KeepAlive(p)
	if p.Removed() == 0 {
		return append(rows, p.Rows...), append(ids, p.IDs...)
	}
	dim := len(p.Rows) / len(p.IDs)
	for block := range p.Blocks() {
		for mask := p.Mask(block); mask != 0; mask &= mask - 1 {
			at := block*tree.BlockSize + bits.TrailingZeros64(mask)
			rows, ids = append(rows, p.Rows[at*dim:][:dim]...), append(ids, p.IDs[at])
		}
	}
	return rows, ids
}

func box[T kernel.Float](rows []T, dim int) (lo, hi []T) {
	lo, hi = slices.Clone(rows[:dim]), slices.Clone(rows[:dim])
	for row := range slices.Chunk(rows, dim) {
		for j, v := range row {
			lo[j], hi[j] = min(lo[j], v), max(hi[j], v)
		}
	}
	return lo, hi
}
