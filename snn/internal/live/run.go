package live

import (
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/engine"
)

// run is the points of one range of ids, built together. It is nearly always one part.
type run[T asm.Float] struct {
	parts []*engine.Part[T]
	// endID is past the run's ids, and no more than any of the next run's.
	endID int
	// born is the index's count of queries when the run was made.
	born int64
	// positions has a hash table from id to position for each part, made at the first removal.
	positions [][]uint32
}

func (r *run[T]) sizes() (live, removed int) {
	for i := range r.parts {
		live, removed = live+r.parts[i].Len(), removed+r.parts[i].Removed
	}
	return live, removed
}

func (r *run[T]) len() int {
	live, _ := r.sizes()
	return live
}

// find returns where a live id is.
func (r *run[T]) find(id int) (part, position int, ok bool) {
	for part := range r.parts {
		if position := r.position(part, int64(id)); position >= 0 {
			return part, position, r.parts[part].Has(position)
		}
	}
	return 0, 0, false
}

func (r *run[T]) position(part int, id int64) int {
	ids := r.parts[part].IDs
	if len(ids) <= engine.BlockSize {
		return slices.Index(ids, id)
	}
	if r.positions == nil {
		r.positions = make([][]uint32, len(r.parts))
	}
	if r.positions[part] == nil {
		r.positions[part] = newPositionTable(ids)
	}
	table := r.positions[part]
	for slot := firstSlot(id, table); table[slot] != 0; slot = nextSlot(slot, table) {
		if position := int(table[slot] - 1); ids[position] == id {
			return position
		}
	}
	return -1
}

// newPositionTable stores each position plus one, by open addressing. A map would take six times
// the memory, since the ids themselves are at hand already.
func newPositionTable(ids []int64) []uint32 {
	table := make([]uint32, len(ids)+len(ids)/2)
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
