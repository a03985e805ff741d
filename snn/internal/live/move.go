package live

import (
	"errors"
	"fmt"
	"math/bits"
	"runtime"
	"slices"

	"github.com/gosnn/gosnn/snn/internal/part"
)

// ErrDimension is documented in package snn.
var ErrDimension = errors.New("snn: wrong dimension")

// Move gives the live points, in order of id, the valid rows as their new places.
func (ix *Index[T]) Move(rows []T) error {
	ix.writing.Lock()
	defer ix.writing.Unlock()
	now, dim := ix.Snapshot(), ix.config.Space.Dim
	if len(rows)/dim != now.Len {
		return fmt.Errorf("%w: %d new places for %d points", ErrDimension, len(rows)/dim, now.Len)
	}
	if now.Len == 0 {
		return nil
	}
	source := part.Source[T]{Rows: rows, Similar: now.Parts[0]}
	if now.Len < now.NextID {
		source.IDs = now.ids()
	}
	if len(now.Parts) == 1 && now.Parts[0].Removed() == 0 {
		source.RowOf = rowFinder(source.IDs)
	}
	// A merge that is under way is of the old places.
	ix.runs = []run[T]{{parts: part.Build(ix.config, source), endID: now.NextID, born: ix.queries.Load()}}
	ix.tail, ix.removedMeanwhile, ix.moves = run[T]{}, nil, ix.moves+1
	ix.publish(now.NextID)
	return nil
}

// rowFinder returns the function from an id to its place among sorted ids, which count up from 0 if nil.
func rowFinder(ids []int64) func(id int64) int32 {
	if ids == nil {
		return func(id int64) int32 { return int32(id) }
	}
	table := newPositionTable(ids)
	return func(id int64) int32 { return int32(table.find(ids, id)) }
}

// ids returns the live ids in order.
func (s *Snapshot[T]) ids() []int64 {
	defer runtime.KeepAlive(s)
	// A bit for each id that was ever given is much quicker than sorting, unless nearly all are gone.
	var present []uint64
	if s.NextID/64 < 4*s.Len {
		present = make([]uint64, s.NextID/64+1)
	}
	ids := make([]int64, 0, s.Len)
	for _, p := range s.Parts {
		for position, id := range p.IDs {
			switch {
			case !p.Has(position):
			case present != nil:
				present[id/64] |= 1 << (id % 64)
			default:
				ids = append(ids, id)
			}
		}
	}
	slices.Sort(ids)
	for word, mask := range present {
		for ; mask != 0; mask &= mask - 1 {
			ids = append(ids, int64(word*64+bits.TrailingZeros64(mask)))
		}
	}
	return ids
}
