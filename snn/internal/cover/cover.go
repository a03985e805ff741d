// Package cover chooses representatives greedily: in order of id, a point is kept unless an earlier kept
// one is its neighbor. Its memory is linear in the number of points.
//
// Where neighbors are few, its user finds all pairs beforehand, in any order and on any number of workers.
// Where they are many, only the kept points are searched, each when its turn comes.
package cover

import (
	"slices"
	"sync/atomic"

	"github.com/gosnn/gosnn/snn/internal/memory"
)

const (
	// Pairs are filed by their lower id, in ranges that can be sorted within the cache.
	rangeSize = 1 << 13
	// pairsPerPoint is the budget. Workers draw on it in grants.
	pairsPerPoint, grant = 24, 1 << 12
	chunkSize            = 1 << 9
)

// Cover is the state of one choice, among ids that fit an int32.
type Cover struct {
	// Of has each decided point's representative.
	Of []int
	// decided and searches have a bit for each id.
	decided  []uint64
	searches []atomic.Uint64
	files    []File
	budget   atomic.Int64
}

// File takes one worker's pairs.
type File struct {
	cover *Cover
	// For each range: the chunk being filled, and the earlier ones.
	open    [][]pair
	full    [][][]pair
	granted int
	_       [64]byte // so that workers share no cache line
}

type pair struct{ lower, higher int32 }

// New returns a cover of the ids below a limit.
func New(ids, workers int) *Cover {
	words, ranges := (ids+63)/64, (ids+rangeSize-1)/rangeSize
	c := &Cover{Of: make([]int, ids), decided: make([]uint64, words), searches: make([]atomic.Uint64, words), files: make([]File, workers)}
	c.budget.Store(pairsPerPoint*int64(ids) + grant*int64(workers))
	for i := range c.files {
		c.files[i] = File{cover: c, open: make([][]pair, ranges), full: make([][][]pair, ranges)}
	}
	return c
}

// File returns a worker's.
func (c *Cover) File(worker int) *File { return &c.files[worker] }

// Add files the pairs of a point with others. Past the budget, it has their lower points searched instead.
func (f *File) Add(id int32, others []int32) {
	if f.granted -= len(others); f.granted < 0 {
		if wanted := grant - f.granted; f.cover.budget.Add(-int64(wanted)) >= 0 {
			f.granted = grant
		} else {
			for _, other := range others {
				f.cover.Search(int(min(id, other)))
			}
			f.granted = 0
			return
		}
	}
	for _, other := range others {
		p := pair{min(id, other), max(id, other)}
		open := &f.open[uint32(p.lower)/rangeSize]
		if len(*open) == cap(*open) {
			f.nextChunk(int(p.lower) / rangeSize)
		}
		*open = append(*open, p)
	}
}

func (f *File) nextChunk(i int) {
	f.full[i], f.open[i] = append(f.full[i], f.open[i]), make([]pair, 0, min(16<<min(len(f.full[i]), 8), chunkSize))
}

// Search says that not all of a point's pairs with higher ids are filed. Any goroutine may call it.
func (c *Cover) Search(id int) {
	if !c.Searches(id) {
		c.searches[id/64].Or(1 << (id % 64))
	}
}

// Searches reports whether Search was called for a point.
func (c *Cover) Searches(id int) bool { return c.searches[uint(id)/64].Load()>>(uint(id)%64)&1 != 0 }

// Decided reports whether a point has its representative.
func (c *Cover) Decided(id int) bool { return c.decided[uint(id)/64]>>(uint(id)%64)&1 != 0 }

// Assign gives a point a representative, unless it has one.
func (c *Cover) Assign(id, representative int) {
	if !c.Decided(id) {
		c.decided[uint(id)/64] |= 1 << (uint(id) % 64)
		c.Of[id] = representative
	}
}

// Resolve decides every point. For a kept point that is to be searched, it calls search, which must Assign
// its neighbors to it. It calls advance with the number of ids that are done, and stops at either's error.
func (c *Cover) Resolve(search func(id int) error, advance func(done int) error) error {
	var ends []int
	var higher []int32
	for from := 0; from < len(c.Of); from += rangeSize {
		size := min(rangeSize, len(c.Of)-from)
		ends = memory.Sized(ends, size+2)
		higher = c.sortRange(from, ends, higher)
		for i := range size {
			id := from + i
			if c.Decided(id) {
				continue
			}
			if c.Assign(id, id); c.Searches(id) {
				if err := search(id); err != nil {
					return err
				}
				continue
			}
			for _, other := range higher[ends[i]:ends[i+1]] {
				c.Assign(int(other), id)
			}
		}
		if err := advance(from + size); err != nil {
			return err
		}
	}
	return nil
}

// sortRange returns the higher ids of a range's pairs. Those of point from+i are from ends[i] to ends[i+1].
func (c *Cover) sortRange(from int, ends []int, higher []int32) []int32 {
	var chunks [][]pair
	for i := range c.files {
		f := &c.files[i]
		chunks = append(slices.Concat(chunks, f.full[from/rangeSize]), f.open[from/rangeSize])
		f.full[from/rangeSize], f.open[from/rangeSize] = nil, nil
	}
	clear(ends)
	for _, chunk := range chunks {
		for _, p := range chunk {
			ends[int(p.lower)-from+2]++
		}
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	higher = memory.Sized(higher, ends[len(ends)-1])
	for _, chunk := range chunks {
		for _, p := range chunk {
			at := &ends[int(p.lower)-from+1]
			higher[*at] = p.higher
			*at++
		}
	}
	return higher
}
