package live

import (
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// run is the points of one range of ids, built together. It is nearly always one part.
type run[T kernel.Float] struct {
	parts []*part.Part[T]
	// endID is past the run's ids, and no more than any of the next run's.
	endID int
	// born is the index's count of queries when the run was made.
	born int64
	// merging says that the run is being rebuilt in the background.
	merging bool
	// positions has a hash table from id to position for each part, made at the first removal.
	positions []positionTable
}

func (r *run[T]) sizes() (live, removed int) {
	for i := range r.parts {
		live, removed = live+r.parts[i].Len(), removed+r.parts[i].Removed()
	}
	return live, removed
}

func (r *run[T]) len() int {
	live, _ := r.sizes()
	return live
}

// wasteful reports whether so many of the run's points are removed that it should be rebuilt.
func (r *run[T]) wasteful() bool {
	live, removed := r.sizes()
	return removed > live/3
}

// find returns where a live id is.
func (r *run[T]) find(id int) (number, position int, ok bool) {
	for number, p := range r.parts {
		if position := r.position(number, int64(id)); position >= 0 {
			return number, position, p.Has(position)
		}
	}
	return 0, 0, false
}

// remove takes out distinct ids that are live in the run.
func (r *run[T]) remove(ids []int) {
	positions := make([][]int, len(r.parts))
	for _, id := range ids {
		number, position, _ := r.find(id)
		positions[number] = append(positions[number], position)
	}
	for number, removed := range positions {
		if slices.Sort(removed); removed != nil {
			r.parts[number] = r.parts[number].Without(removed)
		}
	}
}

func (r *run[T]) position(number int, id int64) int {
	ids := r.parts[number].IDs
	if len(ids) <= tree.BlockSize {
		return slices.Index(ids, id)
	}
	if r.positions == nil {
		r.positions = make([]positionTable, len(r.parts))
	}
	if r.positions[number] == nil {
		r.positions[number] = newPositionTable(ids)
	}
	return r.positions[number].find(ids, id)
}

type positionTable []uint32

// find returns where an id is among those that the table was made from, or -1.
func (t positionTable) find(ids []int64, id int64) int {
	for slot := firstSlot(id, t); t[slot] != 0; slot = nextSlot(slot, t) {
		if position := int(t[slot] - 1); ids[position] == id {
			return position
		}
	}
	return -1
}

// newPositionTable stores each position plus one, by open addressing. A map would take six times
// the memory, since the ids themselves are at hand already.
func newPositionTable(ids []int64) positionTable {
	table := make([]uint32, len(ids)+len(ids)/2+1)
	for position, id := range ids {
		slot := firstSlot(id, table)
		for table[slot] != 0 {
			slot = nextSlot(slot, table)
		}
		table[slot] = uint32(position + 1)
	}
	return table
}

func firstSlot(id int64, table []uint32) int {
	const golden = 0x9e3779b97f4a7c15
	slot, _ := bits.Mul64(uint64(id)*golden, uint64(len(table)))
	return int(slot)
}

func nextSlot(slot int, table []uint32) int {
	if slot+1 == len(table) {
		return 0
	}
	return slot + 1
}
