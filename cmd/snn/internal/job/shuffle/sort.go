package shuffle

import (
	"cmp"
	"io"
	"math"
	"slices"
	"unsafe"
)

// A Record starts with the id of the point that it is about.
type Record interface{ Link | Match }

// A Link is a point and one more number.
type Link [2]int64

// A Match is a query, the bits of a distance, and a neighbor.
type Match [3]int64

// compare puts records in order of their points, and a query's matches nearest first and then by id.
func compare[R Record](a, b R) int {
	if a[0] != b[0] || len(a) == len(Link{}) {
		return cmp.Compare(a[0], b[0])
	}
	if x, y := math.Float64frombits(uint64(a[1])), math.Float64frombits(uint64(b[1])); x != y {
		return cmp.Compare(x, y)
	}
	return cmp.Compare(a[len(a)-1], b[len(b)-1])
}

// Scratch is a file to spill to.
type Scratch interface {
	io.ReaderAt
	io.WriterAt
}

// A Sorter sorts the records about one range of points after another.
type Sorter[R Record] struct {
	scratch       Scratch
	capacity      int
	first         int64
	starts        []int32
	added, sorted []R
	// runs has the end of each sorted run in the scratch file, in records.
	runs []int64
}

// NewSorter takes about the given bytes, and four for each point of a range.
func NewSorter[R Record](scratch Scratch, bytes int64, span int) *Sorter[R] {
	var zero R
	capacity := min(bytes/2/int64(unsafe.Sizeof(zero)), 1<<24)
	return &Sorter[R]{scratch: scratch, capacity: max(int(capacity), 1), starts: make([]int32, span+1)}
}

// Begin starts on the points from first on.
func (s *Sorter[R]) Begin(first int64) { s.first, s.added, s.runs = first, s.added[:0], s.runs[:0] }

// Add takes a chunk of records.
func (s *Sorter[R]) Add(chunk []byte) error {
	if s.added == nil { // pages that are never used cost nothing
		s.added, s.sorted = make([]R, 0, s.capacity), make([]R, s.capacity)
	}
	for records := As[R](chunk); len(records) > 0; {
		if len(s.added) == s.capacity {
			if err := s.spill(); err != nil {
				return err
			}
		}
		some := min(len(records), s.capacity-len(s.added))
		s.added, records = append(s.added, records[:some]...), records[some:]
	}
	return nil
}

func (s *Sorter[R]) sort() []R {
	clear(s.starts)
	for i := range s.added {
		s.starts[s.added[i][0]-s.first+1]++
	}
	for i := range s.starts[1:] {
		s.starts[i+1] += s.starts[i]
	}
	sorted := s.sorted[:len(s.added)]
	for _, r := range s.added {
		at := &s.starts[r[0]-s.first]
		sorted[*at] = r
		*at++
	}
	var zero R
	for i, from := 0, int32(0); len(zero) == len(Match{}) && i < len(s.starts); i, from = i+1, s.starts[i] {
		if own := sorted[from:s.starts[i]]; len(own) > 1 {
			slices.SortFunc(own, compare)
		}
	}
	s.added = s.added[:0]
	return sorted
}

func (s *Sorter[R]) spill() error {
	var zero R
	sorted, end := s.sort(), int64(0)
	if len(s.runs) > 0 {
		end = s.runs[len(s.runs)-1]
	}
	s.runs = append(s.runs, end+int64(len(sorted)))
	_, err := s.scratch.WriteAt(Bytes(sorted), end*int64(unsafe.Sizeof(zero)))
	return err
}

// Each hands fn the records that have been added, in order, some at a time.
func (s *Sorter[R]) Each(fn func([]R) error) error {
	if len(s.runs) == 0 {
		return fn(s.sort())
	}
	if err := s.spill(); err != nil {
		return err
	}
	// Each run gets an equal share of one buffer, and the result the other.
	share := max(s.capacity/len(s.runs), 1)
	room := slices.Grow(s.sorted[:0], share*len(s.runs))
	var heads []*run[R]
	for i, from := 0, int64(0); i < len(s.runs); i, from = i+1, s.runs[i] {
		heads = append(heads, &run[R]{next: from, end: s.runs[i], room: room[i*share : (i+1)*share]})
		if err := heads[i].refill(s.scratch); err != nil {
			return err
		}
	}
	slices.SortFunc(heads, compareHeads) // which makes a heap
	for len(heads) > 0 {
		merged := s.added[:0]
		for len(heads) > 0 && len(merged) < s.capacity {
			least := heads[0]
			merged, least.left = append(merged, least.left[0]), least.left[1:]
			if err := least.refill(s.scratch); err != nil {
				return err
			}
			if len(least.left) == 0 {
				heads[0], heads = heads[len(heads)-1], heads[:len(heads)-1]
			}
			sinkTop(heads)
		}
		if err := fn(merged); err != nil {
			return err
		}
	}
	return nil
}

type run[R Record] struct {
	next, end  int64
	room, left []R
}

func (r *run[R]) refill(file io.ReaderAt) error {
	if len(r.left) > 0 || r.next == r.end {
		return nil
	}
	r.left = r.room[:min(int64(len(r.room)), r.end-r.next)]
	_, err := file.ReadAt(Bytes(r.left), r.next*int64(unsafe.Sizeof(r.left[0])))
	r.next += int64(len(r.left))
	return err
}

func compareHeads[R Record](a, b *run[R]) int { return compare(a.left[0], b.left[0]) }

// sinkTop restores a heap whose top has grown.
func sinkTop[R Record](heap []*run[R]) {
	for at, child := 0, 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && compareHeads(heap[child+1], heap[child]) < 0 {
			child++
		}
		if compareHeads(heap[at], heap[child]) <= 0 {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
}
