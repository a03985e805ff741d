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
	// Costs are in the time that a look-up takes for one hash of a bucket.
	bucketCost = 4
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
func (ix *Index) scanCost(count int) float64 { return float64(count) * ix.hashCost }

// hashCost is that of scanning one of some hashes. It is small where a look-up would miss the cache.
func hashCost(count, words int) float64 {
	const cachedWords = 1 << 17
	cost := float64(words) / 50
	if count*words > cachedWords {
		cost /= 5
	}
	if !kernel.Vectorized() {
		cost *= 10
	}
	return cost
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
		perBucket := bucketCost + float64(ix.count)*ties[bytes[0]]*ties[bytes[1]]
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
		// Each stage is a loop of its own, so that its cache misses overlap.
		s.buckets, s.candidates = s.buckets[:0], s.candidates[:0]
		for _, flip := range flips()[step/len(ix.tables)] {
			bucket := t.ids[t.starts[key^flip]:t.starts[int(key^flip)+1]]
			s.buckets, budget = append(s.buckets, bucket), budget-share*float64(len(bucket))
		}
		if budget < 0 {
			return false
		}
		for _, bucket := range s.buckets {
			s.candidates = appendFrom(s.candidates, bucket, int32(q.from))
		}
		for _, id := range keepClose(s.candidates, q.hash, ix.rows, q.radius) {
			if hash := ix.hash(int(id)); !ix.metBefore(step, q.hash, hash) {
				s.offer(q, int(id), distance(q.hash, hash))
			}
		}
	}
	return true
}

func appendFrom(dst, ids []int32, lowest int32) []int32 {
	count := len(dst)
	dst = slices.Grow(dst, len(ids))[:count+len(ids)]
	for _, id := range ids {
		dst[count] = id
		count += int(kernel.Bit(id >= lowest))
	}
	return dst[:count]
}

func keepClose(ids []int32, q, rows []uint64, radius int) []int32 {
	count := 0
	for _, id := range ids { // so short a loop has many cache misses under way
		ids[count] = id
		count += int(kernel.Bit(bits.OnesCount64(rows[int(id)*len(q)]^q[0]) <= radius))
	}
	ids, count = ids[:count], 0
	for _, id := range ids {
		ids[count] = id
		count += int(kernel.Bit(distance(q, rows[int(id)*len(q):]) <= radius))
	}
	return ids[:count]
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
