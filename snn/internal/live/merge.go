package live

import (
	"slices"

	"github.com/gosnn/gosnn/snn/internal/part"
)

const (
	// countEvery is how many queries a scanner runs between touching the shared count.
	countEvery = 512
	// partCost is what one more part costs a query, in points that could be rebuilt in that time.
	partCost = 3
	// A run that is more than this many times larger than all after it is dearer to merge in proportion:
	// they slow its queries little, and the next update would undo the gain.
	disproportion = 8
)

// served counts queries, and starts to merge runs in the background once the time that queries have
// lost to them would have paid for it. So an index that is mostly written to rebuilds little, and
// merging never costs much more than it would have saved.
func (ix *Index[T]) served(count int) {
	if len(ix.Snapshot().Parts) < 2 {
		return
	}
	now := ix.queries.Add(int64(count))
	if !ix.writing.TryLock() {
		return
	}
	defer ix.writing.Unlock()
	if from := ix.worthMerging(now); from >= 0 {
		if ix.tail.parts != nil {
			ix.closeTail()
		}
		go ix.beginMerge(from, len(ix.runs))()
	}
}

// worthMerging returns the first run that is worth merging with all after it and the tail, or -1.
func (ix *Index[T]) worthMerging(now int64) int {
	from := -1
	var later, lost float64
	for i := len(ix.runs); i >= 0; i-- {
		r := ix.run(i)
		if r.merging {
			return -1
		}
		points := float64(r.len())
		if lost > 0 && lost >= (points+later)*max(1, points/later/disproportion) {
			from = i
		}
		if later += points; r.parts != nil {
			lost += partCost * float64(now-r.born)
		}
	}
	return from
}

// beginMerge sets runs[from:to] aside, and returns the work of merging them. That is done without the
// lock, so updates go on: they leave those runs in place, and note what they remove from them.
func (ix *Index[T]) beginMerge(from, to int) (finish func()) {
	var parts []*part.Part[T]
	for i := from; i < to; i++ {
		ix.runs[i].merging, parts = true, append(parts, ix.runs[i].parts...)
	}
	config, similar, endID, moves := ix.config, ix.similar(from), ix.runs[to-1].endID, ix.moves
	config.Workers = 1 // the others are for the queries
	return func() {
		merged := run[T]{parts: rebuilt(config, parts, part.Source[T]{Similar: similar}), endID: endID}
		ix.writing.Lock()
		defer ix.writing.Unlock()
		// Catch up without the lock too. Each round is much shorter than the one before.
		for round := 0; round < 4 && ix.moves == moves && len(ix.removedMeanwhile) > 0; round++ {
			ids := ix.removedMeanwhile
			ix.removedMeanwhile = nil
			ix.writing.Unlock()
			merged.remove(ids)
			ix.writing.Lock()
		}
		if ix.moves != moves {
			return
		}
		merged.remove(ix.removedMeanwhile)
		ix.removedMeanwhile, merged.born = nil, ix.queries.Load()
		first := slices.IndexFunc(ix.runs, func(r run[T]) bool { return r.merging })
		if ix.replace(first, first+to-from, merged); merged.len() > 0 && merged.wasteful() {
			go ix.beginMerge(first, first+1)()
		}
		ix.publish(ix.Snapshot().NextID)
	}
}
