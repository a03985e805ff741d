package engine

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/asm"
)

// Blocks are the leaves of a tree with a fixed fan-out. A node at level 0 is a frame of 16 blocks,
// and child c of node n, at any level, is number 16n+c of the level below.
const (
	BlockSize = asm.BlockSize
	FanOut    = asm.FrameSize
	// LevelBits is log₂ of FanOut.
	LevelBits = 4

	framePoints = FanOut * BlockSize
	everyPoint  = math.MaxUint64
	pageBlocks  = 64
)

// Part is a set of points. It is never changed once it is shared.
type Part[T asm.Float] struct {
	// Rows and IDs are in block order, removed points included.
	Rows []T
	IDs  []int64
	// Removed counts the removed points.
	Removed int

	index *index[T] // nil for less than one block, which is searched by brute force
	// dead has a bit for each removed point, in pages so that a removal copies little.
	dead []*[pageBlocks]uint64
}

// index is what speeds up the search of a part.
type index[T asm.Float] struct {
	chart  chart
	filter filter[T]
	codes  *rowCodes // or nil
}

// Len is the number of live points.
func (p *Part[T]) Len() int { return len(p.IDs) - p.Removed }

// Blocks is the number of blocks.
func (p *Part[T]) Blocks() int { return ceilDiv(len(p.IDs), BlockSize) }

// Levels is the number of levels of nodes above the blocks.
func (p *Part[T]) Levels() int { return levelsOver(p.Blocks()) }

// Alive marks the points of a block that exist and are not removed.
func (p *Part[T]) Alive(block int) uint64 {
	mask := uint64(everyPoint)
	if missing := (block+1)*BlockSize - len(p.IDs); missing > 0 {
		mask >>= uint(missing)
	}
	if p.dead != nil {
		if page := p.dead[block/pageBlocks]; page != nil {
			mask &^= page[block%pageBlocks]
		}
	}
	return mask
}

// Has reports whether the point at a position is live.
func (p *Part[T]) Has(position int) bool {
	return p.Alive(position/BlockSize)>>(position%BlockSize)&1 != 0
}

// Without returns p less the live points at the given distinct positions.
func (p Part[T]) Without(positions []int) *Part[T] {
	shared := p.dead
	if shared == nil {
		shared = make([]*[pageBlocks]uint64, ceilDiv(p.Blocks(), pageBlocks))
	}
	p.dead = slices.Clone(shared)
	for _, position := range positions {
		block := position / BlockSize
		page := block / pageBlocks
		if p.dead[page] == shared[page] {
			p.dead[page] = new([pageBlocks]uint64)
			if shared[page] != nil {
				*p.dead[page] = *shared[page]
			}
		}
		p.dead[page][block%pageBlocks] |= 1 << (position % BlockSize)
	}
	p.Removed += len(positions)
	return &p
}

// AppendLive appends the live points and their ids, in block order.
func (p *Part[T]) AppendLive(rows []T, ids []int64, dim int) ([]T, []int64) {
	if p.Removed == 0 {
		return append(rows, p.Rows...), append(ids, p.IDs...)
	}
	for block := range p.Blocks() {
		for mask := p.Alive(block); mask != 0; mask &= mask - 1 {
			at := block*BlockSize + bits.TrailingZeros64(mask)
			rows, ids = append(rows, p.Rows[at*dim:][:dim]...), append(ids, p.IDs[at])
		}
	}
	return rows, ids
}

func ceilDiv(n, size int) int { return (n + size - 1) / size }

func roundUp(n, size int) int { return ceilDiv(n, size) * size }

func levelsOver(blocks int) int { return max(1, ceilDiv(bits.Len(uint(max(blocks-1, 0))), LevelBits)) }

// children marks the children that a node has, in a tree over the given number of blocks.
func children(blocks, level, node int) uint16 {
	count := ceilDiv(blocks, 1<<(LevelBits*level)) - node*FanOut
	return uint16(1<<min(count, FanOut) - 1)
}
