// Package part builds the immutable parts that an index is made of.
package part

import (
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync/atomic"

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
	box   atomic.Pointer[[2][]T]
}

// Index is what speeds up the search of a part.
type Index[T kernel.Float] struct {
	normalize.Transform
	filter.Built
	Ties  *tree.Ties
	arena *pages.Arena
}

// Unindexed returns a part of less than one block that holds the given slices.
func Unindexed[T kernel.Float](rows []T, ids []int64) *Part[T] {
	return &Part[T]{Rows: rows, IDs: ids, Live: tree.Live{Shape: tree.Shape{Points: len(ids)}}}
}

// Without returns p less the live points at the given positions, which are distinct and sorted.
func (p *Part[T]) Without(positions []int) *Part[T] {
	return &Part[T]{Rows: p.Rows, IDs: p.IDs, Live: p.Live.Without(positions), Index: p.Index}
}

// With returns an unindexed p and more points, whose ids count up. It appends to p's arrays, which no
// reader of p looks past the end of.
func (p *Part[T]) With(rows []T, firstID int64, count int) *Part[T] {
	grown := &Part[T]{Rows: append(p.Rows, rows...), IDs: p.IDs, Live: p.Live}
	for i := range count {
		grown.IDs = append(grown.IDs, firstID+int64(i))
	}
	grown.Points += count
	return grown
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

// Box returns the least and the greatest live value of each column. Few queries need it, so the first finds it.
func (p *Part[T]) Box() (lo, hi []T) {
	if box := p.box.Load(); box != nil {
		return box[0], box[1]
	}
	dim := len(p.Rows) / len(p.IDs)
	lo, hi = slices.Repeat([]T{T(math.Inf(1))}, dim), slices.Repeat([]T{T(math.Inf(-1))}, dim)
	for block := range p.Blocks() {
		for mask := p.Mask(block); mask != 0; mask &= mask - 1 {
			for j, v := range p.Rows[(block*tree.BlockSize+bits.TrailingZeros64(mask))*dim:][:dim] {
				lo[j], hi[j] = min(lo[j], v), max(hi[j], v)
			}
		}
	}
	p.box.Store(&[2][]T{lo, hi})
	return lo, hi
}
