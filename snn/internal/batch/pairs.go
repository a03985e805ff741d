package batch

import (
	"cmp"
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/parallel"
	"github.com/gosnn/gosnn/snn/internal/query"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Pairs is a piece of a list of pairs: each of some points with those of its neighbors that are stored after it.
type Pairs struct {
	// Point i has the id Firsts[i], and is paired with IDs[Ends[i-1]:Ends[i]].
	Firsts, Ends, IDs []int
	Distances         []float64
	// Short stands in for IDs where it can, which halves what passes from core to core.
	Short []int32
	// queries counts the points that are done with this piece.
	queries int
}

// Unpack sets dst to the pairs of the point with id first, from entry at on.
func Unpack[P kernel.Pair](dst []P, p *Pairs, first, at int) {
	type pair = struct {
		I, J     int
		Distance float64
	}
	if len(p.Short) > 0 {
		kernel.Pairs(dst, first, p.Short[at:][:len(dst)])
		return
	}
	for i, other := range p.IDs[at:][:len(dst)] {
		unpacked := pair{I: min(first, other), J: max(first, other)}
		if len(p.Distances) > 0 {
			unpacked.Distance = p.Distances[at+i]
		}
		dst[i] = P(unpacked)
	}
}

func (p *Pairs) len() int { return len(p.IDs) + len(p.Short) }

const (
	// A piece is sent on at pieceSize pairs, and fits the cache. A worker may be up to piecesAhead of the receiver.
	pieceSize   = 1 << 13
	piecesAhead = 64
)

// Pairs hands receive every two points within the radius, once, in an order that the workers do not change.
func (j *Job[T]) Pairs(receive func(*Pairs) error) error {
	j.Filter.Ordered = true
	spans := j.spans()
	crew := j.crew(len(spans))
	piecesSize := int64(crew.Size()) * pieceSize * 16
	err := parallel.Ordered(crew.Size(), len(spans), max(int(memory.Buffer(piecesAhead*piecesSize)/max(piecesSize, 1)), 1),
		func(out *parallel.Producer[Pairs]) error {
			return j.pairSpan(crew.Scanner(out.Worker), spans[out.Task], out)
		},
		func(piece *Pairs) error {
			err := j.tally(piece.queries, int64(piece.len()))
			if err == nil {
				err = receive(piece)
			}
			*piece = Pairs{Firsts: piece.Firsts[:0], Ends: piece.Ends[:0], IDs: piece.IDs[:0], Short: piece.Short[:0], Distances: piece.Distances[:0]}
			return err
		})
	crew.Dismiss()
	return cmp.Or(err, j.ctx.Err())
}

func (j *Job[T]) pairSpan(s *scan.Scanner[T], sp span, out *parallel.Producer[Pairs]) (err error) {
	spec := &join.Spec{Omit: filter.OmitEarlier, IDs: !j.Distances && j.now.NextID <= math.MaxInt32}
	add := func(q int, found join.Found) {
		piece, at, count := out.Piece, out.Piece.len(), found.Len()
		if err != nil || count == 0 {
			return
		}
		piece.Firsts, piece.Ends = append(piece.Firsts, int(j.parts[sp.part].IDs[spec.Positions[q]])), append(piece.Ends, at+count)
		switch {
		case spec.IDs:
			piece.Short = slices.Grow(piece.Short, count)[:at+count]
			join.FillShortIDs(s, piece.Short[at:], found.Matches)
		case j.Distances:
			piece.IDs, piece.Distances = slices.Grow(piece.IDs, count)[:at+count], slices.Grow(piece.Distances, count)[:at+count]
			j.store(&Graph{IDs: piece.IDs, Distances: piece.Distances}, at, join.Measure(s, q, found, false))
		default:
			piece.IDs = slices.Grow(piece.IDs, count)[:at+count]
			join.FillIDs(piece.IDs[at:], j.parts, found)
		}
		if at+count >= pieceSize {
			err = out.Send()
		}
	}
	spec.TakeList = func(q int, neighbors []int32) { add(q, join.Found{List: neighbors}) }
	if ids := j.parts[sp.part].IDs; spec.IDs {
		// Lists of ids are made in the piece itself, so it is sent on only between rooms.
		spec.Room = func(least int) []int32 {
			if err == nil && len(out.Piece.Short) >= pieceSize {
				err = out.Send()
			}
			if err != nil {
				return make([]int32, least)
			}
			at := len(out.Piece.Short)
			out.Piece.Short = slices.Grow(out.Piece.Short, pieceSize+least-at)
			return out.Piece.Short[at : pieceSize+least]
		}
		spec.TakeList = func(q int, neighbors []int32) {
			if piece := out.Piece; err == nil && len(neighbors) > 0 {
				at := len(piece.Short)
				if piece.Short = piece.Short[:at+len(neighbors)]; &piece.Short[at] != &neighbors[0] { // a list before it was shortened
					copy(piece.Short[at:], neighbors)
				}
				piece.Firsts, piece.Ends = append(piece.Firsts, int(ids[spec.Positions[q]])), append(piece.Ends, len(piece.Short))
			}
		}
	}
	spec.TakeMatches = func(q int, matches []query.Match) {
		for some := range slices.Chunk(matches, pieceSize/tree.BlockSize) {
			add(q, join.Found{Matches: some})
		}
	}
	queries := j.joinSpan(s, sp, spec, func() bool { return err == nil })
	out.Piece.queries = queries
	return cmp.Or(err, j.ctx.Err())
}
