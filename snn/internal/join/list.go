package join

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// list has the filter of the only part make a tile's lists, and reports whether it did.
func list[T kernel.Float](s *scan.Scanner[T], st *state, spec *Spec) bool {
	st.lister = filter.Lister{Omit: spec.Omit, Room: spec.Room, Take: spec.TakeList}
	if spec.IDs {
		st.lister.IDs = s.Parts[0].IDs
	}
	s.Enter(s.Parts[0])
	hasImages := s.HasImages()
	if hasImages {
		var positions []int
		if spec.Omit == filter.OmitEarlier {
			positions = spec.Positions
		}
		st.lister.Room = nil // the lists will grow
		st.byQuery.fill(query.OfOtherImages(s, positions), s.Len())
	}
	if hasImages || s.Filter.IsSet() {
		st.lister.Take = func(q int, neighbors []int32) {
			if s.Filter.IsSet() {
				neighbors = allowed(s, q, neighbors, spec.IDs)
			}
			if hasImages {
				if neighbors = st.extend(neighbors, st.byQuery.of(q)); spec.Room != nil {
					neighbors = append(spec.Room(len(neighbors))[:0], neighbors...)
				}
			}
			spec.TakeList(q, neighbors)
		}
	}
	listed := s.List(&st.lister)
	st.lister = filter.Lister{}
	return listed
}

// allowed keeps those of a list of positions or ids that the scanner's filter allows.
func allowed[T kernel.Float](s *scan.Scanner[T], q int, neighbors []int32, areIDs bool) []int32 {
	number, kept := s.Number(q), 0
	for _, neighbor := range neighbors {
		id := int(neighbor)
		if !areIDs {
			id = int(s.Parts[0].IDs[neighbor])
		}
		neighbors[kept] = neighbor
		kept += int(kernel.Bit(s.Filter.Allows(number, id)))
	}
	return neighbors[:kept]
}

// extend returns a list with the points of some matches added, in the lister's form.
func (st *state) extend(neighbors []int32, matches []query.Match) []int32 {
	if len(matches) == 0 {
		return neighbors
	}
	extended, ids := append(st.extended[:0], neighbors...), st.lister.IDs
	for _, m := range matches {
		for mask := m.Mask; mask != 0; mask &= mask - 1 {
			label := m.Block*tree.BlockSize + int32(bits.TrailingZeros64(mask))
			if ids != nil {
				label = int32(ids[label])
			}
			extended = append(extended, label)
		}
	}
	st.extended = extended
	return extended
}
