// Package join finds the neighbors of a whole group of queries, block against block. Pairs, neighbor
// lists and batches all come through here.
//
// A tile in few dimensions gets lists straight from the filter. Any other group gets matches from a scan,
// which in many dimensions takes its queries through each frame together.
package join

import (
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/rank"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Found is one query's neighbors, in one of two forms.
type Found struct {
	// List has their positions in the only part, or their ids if IDs is set.
	List    []int32
	IDs     bool
	Matches []query.Match
}

// Len is the number of neighbors.
func (f Found) Len() int { return len(f.List) + query.Size(f.Matches) }

// FillIDs sets dst, whose length is f's, to the neighbors' ids.
func FillIDs[T kernel.Float](dst []int, parts []*part.Part[T], f Found) {
	if len(f.List) == 0 {
		query.FillIDs(dst, parts, f.Matches)
		return
	}
	dst, ids := dst[:len(f.List)], parts[0].IDs
	if f.IDs {
		kernel.Widen(dst, f.List)
		return
	}
	for i, position := range f.List {
		dst[i] = int(ids[position])
	}
}

// FillShortIDs is query.FillIDs for ids that fit an int32.
func FillShortIDs[T kernel.Float](s *scan.Scanner[T], dst []int32, matches []query.Match) {
	st := memory.Cached[state](&s.Cache)
	st.ids = memory.Sized(st.ids, len(dst))
	query.FillIDs(st.ids, s.Parts, matches)
	for i, id := range st.ids[:len(dst)] {
		dst[i] = int32(id)
	}
}

// Measure is query.Measure for either form.
func Measure[T kernel.Float](s *scan.Scanner[T], q int, f Found, sorted bool) []rank.Neighbor {
	if len(f.List) > 0 {
		st := memory.Cached[state](&s.Cache)
		f.Matches = st.converted[:0]
		for _, position := range f.List {
			if block := position / tree.BlockSize; len(f.Matches) == 0 || f.Matches[len(f.Matches)-1].Block != block {
				f.Matches = append(f.Matches, query.Match{Block: block})
			}
			f.Matches[len(f.Matches)-1].Mask |= 1 << (position % tree.BlockSize)
		}
		st.converted = f.Matches
	}
	return query.Measure(s, q, f.Matches, sorted)
}

type state struct {
	lister    filter.Lister
	byQuery   byQuery
	converted []query.Match
	extended  []int32
	ids       []int
}

// Spec says what a join is to find.
type Spec struct {
	// If the queries are the points at Positions of part Own, Omit may leave out some neighbors.
	Omit      filter.Omit
	Own       int
	Positions []int
	// IDs asks for ids in a list, which must fit an int32.
	IDs bool
	// Keep asks for matches in memory of their own.
	Keep bool
	// Room, unless nil, gives the memory for lists, as a filter.Lister's does.
	Room func(least int) []int32
	// TakeList and TakeMatches between them get each query of the group once, in an order that depends on
	// the group alone. Otherwise the neighbors are valid only during the call.
	TakeList    func(query int, neighbors []int32)
	TakeMatches func(query int, matches []query.Match)
}

// Run joins the group that is set in a scanner with the scanner's parts.
func Run[T kernel.Float](s *scan.Scanner[T], spec *Spec) {
	st := memory.Cached[state](&s.Cache)
	if len(s.Parts) == 1 && s.IsTile() && scan.Joins(s.Parts[0]) && list(s, st, spec) {
		return
	}
	var matches []query.Match
	if spec.Omit == filter.OmitEarlier {
		matches = query.Later(s, spec.Own, spec.Positions)
	} else {
		matches = query.Within(s)
	}
	for i := 0; spec.Omit == filter.OmitSelf && i < len(matches); i++ {
		if m := &matches[i]; int(m.Part) == spec.Own && int(m.Block) == spec.Positions[m.Query]/tree.BlockSize {
			m.Mask &^= 1 << (spec.Positions[m.Query] % tree.BlockSize)
		}
	}
	sorted := &st.byQuery
	if spec.Keep {
		sorted = &byQuery{matches: make([]query.Match, len(matches))}
	}
	sorted.fill(matches, s.Len())
	for q := range s.Len() {
		spec.TakeMatches(q, sorted.of(q))
	}
}

// byQuery is matches in order of query.
type byQuery struct {
	matches []query.Match
	starts  [scan.MaxGroup + 2]int
}

func (b *byQuery) fill(matches []query.Match, queries int) {
	clear(b.starts[:queries+2])
	for _, m := range matches {
		b.starts[m.Query+2]++
	}
	for q := range queries {
		b.starts[q+2] += b.starts[q+1]
	}
	b.matches = memory.Sized(b.matches, len(matches))
	for _, m := range matches {
		b.matches[b.starts[m.Query+1]] = m
		b.starts[m.Query+1]++
	}
}

func (b *byQuery) of(q int) []query.Match { return b.matches[b.starts[q]:b.starts[q+1]] }
