package engine

import (
	"math"
	"slices"
)

// blurred reports whether over a quarter of the blocks hold distinct points that the chart can
// hardly tell apart. Searches would still be exact, but near brute force.
func (b *builder[T]) blurred(t *tree) bool {
	dim, count := b.Space.Dim, 0
	lo, hi := make([]float32, t.dims), make([]float32, t.dims)
	for block := range b.n / BlockSize {
		t.box(0, block, lo, hi)
		var size, offset float32
		for j := range lo {
			size, offset = max(size, hi[j]-lo[j]), max(offset, hi[j], -lo[j])
		}
		if size > offset*0x1p-19+0x1p-38 {
			continue
		}
		if rows := b.rows(b.part.Rows, block*BlockSize, (block+1)*BlockSize); !slices.Equal(rows[dim:], rows[:len(rows)-dim]) {
			count++
		}
	}
	return 4*count > b.n/BlockSize
}

// halves cuts the points, which are not all equal, at the middle of their widest coordinate.
func (b *builder[T]) halves() [2]Source[T] {
	lo, hi := slices.Clone(b.sourceRow(0)), slices.Clone(b.sourceRow(0))
	for i := range b.n {
		for j, v := range b.sourceRow(i) {
			lo[j], hi[j] = min(lo[j], v), max(hi[j], v)
		}
	}
	axis := 0
	for j := range lo {
		if float64(hi[j])-float64(lo[j]) > float64(hi[axis])-float64(lo[axis]) {
			axis = j
		}
	}
	top := float64(hi[axis])
	middle := min(float64(lo[axis])/2+top/2, math.Nextafter(top, math.Inf(-1)))
	var halves [2]Source[T]
	for i := range b.n {
		row, half := b.sourceRow(i), &halves[0]
		if float64(row[axis]) > middle {
			half = &halves[1]
		}
		half.Rows, half.IDs = append(half.Rows, row...), append(half.IDs, b.from.id(i))
	}
	return halves
}
