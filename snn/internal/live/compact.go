package live

const (
	// countEvery is how many queries a searcher runs between touching the shared count.
	countEvery = 512
	// partCost is what one more part costs a query, in points that could be rebuilt in that time.
	partCost = 3
)

// served counts queries, and starts to merge runs in the background once the time that queries have
// lost to them would have paid for it. So an index that is mostly written to rebuilds little, one
// that is mostly read ends as one part, and merging never costs much more than it would have saved.
func (ix *Index[T]) served(count int) {
	if len(ix.Snapshot().Parts) < 2 {
		return
	}
	now := ix.queries.Add(int64(count))
	if !ix.writing.TryLock() {
		return
	}
	from := ix.worthMerging(now)
	if from < 0 {
		ix.writing.Unlock()
		return
	}
	go func() {
		defer ix.writing.Unlock()
		if ix.tail.parts != nil {
			ix.closeTail()
		}
		config := ix.config
		config.Workers = 1 // the others are for the queries
		ix.rebuild(config, from, len(ix.runs), nil, 0)
		ix.publish(ix.Snapshot().NextID)
	}()
}

// worthMerging returns the first run that is worth merging with all after it and the tail, or -1.
func (ix *Index[T]) worthMerging(now int64) int {
	from := -1
	var points, lost int64
	for i := len(ix.runs); i >= 0; i-- {
		r := ix.run(i)
		if points += int64(r.len()); lost > 0 && lost >= points {
			from = i
		}
		if r.parts != nil {
			lost += partCost * (now - r.born)
		}
	}
	return from
}
