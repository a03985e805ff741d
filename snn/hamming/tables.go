package hamming

import (
	"cmp"
	"math/bits"
	"slices"
	"sync"

	"github.com/gosnn/gosnn/internal/kernel"
)

// A look-up goes in steps. Of m tables, step s reads the buckets of table s mod m whose keys differ from the
// query's in exactly ⌊s/m⌋ bits. No two keys share a bit. So a hash that steps 0 to r do not meet differs in
// at least one bit for each of those steps, which is more than r.

const (
	keyBits    = 16
	mostTables = 64
	// Costs are in the time that a scan takes for one word.
	bucketCost, candidateCost = 100, 20
)

// table files the hashes by two of their bytes.
type table struct {
	bytes [2]int
	// The ids with a key are ids[starts[key]:starts[key+1]], in rising order. The first search that needs them fills them.
	filled      sync.Once
	starts, ids []int32
}

func byteOf(hash []uint64, i int) uint8 { return uint8(hash[uint(i)/8] >> (uint(i) % 8 * 8)) }

func (t *table) key(hash []uint64) uint16 {
	return uint16(byteOf(hash, t.bytes[0]))<<8 | uint16(byteOf(hash, t.bytes[1]))
}

func (t *table) fill(ix *Index) {
	starts := make([]int32, 1<<keyBits+2)
	for id := range ix.count {
		starts[int(t.key(ix.hash(id)))+2]++
	}
	for key := range 1 << keyBits {
		starts[key+2] += starts[key+1]
	}
	t.starts, t.ids = starts, make([]int32, ix.count)
	for id := range ix.count {
		at := &starts[int(t.key(ix.hash(id)))+1]
		t.ids[*at] = int32(id)
		*at++
	}
}

// flips lists the keys by their number of set bits.
var flips = sync.OnceValue(func() *[keyBits + 1][]uint16 {
	var byCount [keyBits + 1][]uint16
	for key := range 1 << keyBits {
		count := bits.OnesCount16(uint16(key))
		byCount[count] = append(byCount[count], uint16(key))
	}
	return &byCount
})

// scanCost is that of scanning some number of hashes.
func (ix *Index) scanCost(count int) float64 {
	if kernel.Vectorized() {
		return float64(count) * float64(ix.words)
	}
	return 6 * float64(count) * float64(ix.words)
}

// planTables makes keys of the bytes that tell a sample's hashes apart best, and leaves out padding.
func (ix *Index) planTables() {
	// Below this, filling a table's buckets takes longer than the searches that it could spare.
	const leastHashes, sampleSize = 1 << 12, 1 << 10
	if ix.count < leastHashes {
		return
	}
	// ties estimates, for each byte, the chance that two hashes have the same.
	ties, order := make([]float64, 8*ix.words), make([]int, 8*ix.words)
	for b := range ties {
		var counts [256]int
		for i := range sampleSize {
			count := &counts[byteOf(ix.hash(i*(ix.count/sampleSize)), b)]
			ties[b] += float64(*count) / (sampleSize * (sampleSize - 1) / 2)
			*count++
		}
		order[b] = b
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(ties[a], ties[b]) })
	for len(order) > 0 && (ties[order[len(order)-1]] > 0.75 || len(order) > 2*mostTables) {
		order = order[:len(order)-1]
	}
	ix.tables = make([]table, len(order)/2)
	for i := range ix.tables {
		ix.tables[i].bytes = [2]int{order[i], order[2*len(ix.tables)-1-i]}
	}
	for step, total := 0, 0.0; step < keyBits*len(ix.tables); step++ {
		bytes := ix.tables[step%len(ix.tables)].bytes
		perBucket := bucketCost + candidateCost*float64(ix.count)*ties[bytes[0]]*ties[bytes[1]]
		if total += perBucket * float64(len(flips()[step/len(ix.tables)])); total > ix.scanCost(ix.count) {
			break
		}
		ix.expected = append(ix.expected, total)
	}
}

// lookUp offers a query its neighbors from the tables. It returns false, perhaps having offered some, if a
// scan is quicker.
func (s *searcher) lookUp(q *query) bool {
	ix := s.index
	share := float64(ix.count-q.from) / float64(max(ix.count, 1))
	budget := ix.scanCost(ix.count - q.from)
	if q.radius >= len(ix.expected) || ix.expected[q.radius] > budget {
		if s.k >= ix.count {
			return false
		}
		budget /= 4 // on the chance that the nearest are close
	}
	for step := 0; step <= q.radius; step++ {
		if step >= len(ix.expected) || ix.expected[step]*share > budget {
			return false
		}
		t := &ix.tables[step%len(ix.tables)]
		t.filled.Do(func() { t.fill(ix) })
		key := t.key(q.hash)
		// The buckets are found first, so that their cache misses overlap.
		s.buckets = s.buckets[:0]
		for _, flip := range flips()[step/len(ix.tables)] {
			bucket := t.ids[t.starts[key^flip]:t.starts[int(key^flip)+1]]
			s.buckets, budget = append(s.buckets, bucket), budget-candidateCost*share*float64(len(bucket))
		}
		if budget < 0 {
			return false
		}
		for _, bucket := range s.buckets {
			for i := len(bucket) - 1; i >= 0 && int(bucket[i]) >= q.from; i-- {
				id := int(bucket[i])
				if d := distance(q.hash, ix.hash(id)); d <= q.radius && !ix.metBefore(step, q.hash, ix.hash(id)) {
					s.offer(q, id, d)
				}
			}
		}
	}
	return true
}

// metBefore reports whether one of the steps before a given one meets a hash.
func (ix *Index) metBefore(step int, q, hash []uint64) bool {
	for i := range min(step, len(ix.tables)) {
		t := &ix.tables[i]
		if bits.OnesCount16(t.key(q)^t.key(hash))*len(ix.tables)+i < step {
			return true
		}
	}
	return false
}
