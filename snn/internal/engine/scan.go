package engine

import (
	"math/bits"

	"github.com/gosnn/gosnn/asm"
)

// Pruner spares a scan the parts of the tree that its caller does not need.
type Pruner interface {
	// Keep returns those of a node's children that a query should visit. It is asked at level 0
	// for every block that the query visits, but may be passed over at the levels above.
	Keep(query int32, level, node int, children uint16) uint16
}

// Taker receives a scan's hits after each frame, so that it can steer the rest of the scan.
type Taker interface {
	// Take gets hits that are not settled yet. It may change them.
	Take(hits []asm.Hit)
}

// Match is a set of neighbors of a query, within one block.
type Match struct {
	Mask        uint64
	Block       int32
	Part, Query uint16
}

// path records the shortcuts that a searcher has taken, for tests to show that they reach them.
type path uint16

const (
	tookAll path = 1 << iota
	tookNone
	tookEach
	tookBox
	tookRowCodes
	tookExact
	tookTile
	tookTier // and the next bits for the later tiers
)

const (
	hitRoom = 1024
	// hitStep is the most hits that a filter appends between calls of makeRoom.
	hitStep = asm.Tile * FanOut
)

// Collect appends the group's neighbors in all parts to Matches.
func (s *Searcher[T]) Collect(parts []*Part[T]) {
	for number := range parts {
		s.Enter(parts, number)
		s.Scan(nil, nil)
	}
}

// Scan searches the current part. Either argument may be nil; without a taker, the neighbors are
// appended to Matches.
func (s *Searcher[T]) Scan(pruner Pruner, taker Taker) {
	s.scan(pruner, taker, s.part.Levels()-1, 0)
}

// ScanFrame is Scan of one frame only.
func (s *Searcher[T]) ScanFrame(pruner Pruner, taker Taker, frame int) {
	s.scan(pruner, taker, 0, frame)
}

func (s *Searcher[T]) scan(pruner Pruner, taker Taker, level, node int) {
	shrinking := taker == Taker(&s.nearest)
	s.pruner, s.taker, s.filtered = pruner, taker, s.filtered[:0]
	for i := range s.probes {
		p, query := &s.probes[i], int32(i)
		if p.finished {
			continue
		}
		switch v := s.aim(p); {
		case v == needsFilter, v == allInside && shrinking && p.norm <= farthest:
			s.filtered = append(s.filtered, query)
		case v == noneInside:
			s.took |= tookNone
		case v == allInside:
			s.took |= tookAll
			s.sweep(query, level, node, everyPoint)
		default:
			s.took |= tookEach
			s.sweep(query, level, node, 0)
		}
	}
	if len(s.filtered) > 0 {
		s.index.filter.scan(s, s.filtered, level, node)
	}
	s.flush()
}

func (s *Searcher[T]) keep(query int32, level, node int, children uint16) uint16 {
	if s.pruner == nil || children == 0 {
		return children
	}
	if s.probes[query].finished {
		return 0
	}
	return s.pruner.Keep(query, level, node, children)
}

// sweep makes a hit of every block under a node, with the given points sure.
func (s *Searcher[T]) sweep(query int32, level, node int, sure uint64) {
	if !s.stopped() {
		s.sweepChildren(query, level, node, s.keep(query, level, node, children(s.part.Blocks(), level, node)), sure)
	}
}

func (s *Searcher[T]) sweepChildren(query int32, level, node int, children uint16, sure uint64) {
	for ; children != 0; children &= children - 1 {
		child := node*FanOut + bits.TrailingZeros16(children)
		if level > 0 {
			s.sweep(query, level-1, child, sure)
		} else {
			s.hits = append(s.hits, asm.Hit{Block: int32(child), Query: query, Maybe: everyPoint, Sure: sure})
		}
	}
	s.endFrame()
}

func (s *Searcher[T]) stopped() bool {
	if s.Done == nil {
		return false
	}
	select {
	case <-s.Done:
		return true
	default:
		return false
	}
}

func (s *Searcher[T]) makeRoom() {
	if len(s.hits) > hitRoom-hitStep {
		s.flush()
	}
}

// endFrame lets hits pile up unless a taker is waiting: a longer list prefetches better.
func (s *Searcher[T]) endFrame() {
	if s.taker != nil || len(s.hits) > hitRoom-hitStep {
		s.flush()
	}
}

func (s *Searcher[T]) flush() {
	hits := s.hits
	s.hits = s.hits[:0]
	switch {
	case len(hits) == 0 || s.stopped():
	case s.taker != nil:
		s.taker.Take(hits)
	default:
		s.Settle(hits)
		matches, part := s.Matches, uint16(s.partNumber)
		for _, hit := range hits {
			if hit.Sure != 0 {
				matches = append(matches, Match{hit.Sure, hit.Block, part, uint16(hit.Query)})
			}
		}
		s.Matches = matches
	}
}

// lookahead is how many hits ahead of the one in hand the memory is asked for.
const lookahead = 6

// Settle makes each hit's Sure mark exactly the live neighbors among its Maybe.
func (s *Searcher[T]) Settle(hits []asm.Hit) {
	var undecided uint64
	for i := range hits {
		hit := &hits[i]
		hit.Maybe &= s.part.Alive(int(hit.Block))
		hit.Sure &= hit.Maybe
		undecided |= hit.Maybe ^ hit.Sure
	}
	if undecided == 0 {
		return
	}
	if s.index != nil && s.index.codes != nil {
		c := s.index.codes
		for i := -lookahead; i < len(hits); i++ {
			if i+lookahead < len(hits) {
				next := &hits[i+lookahead]
				asm.Prefetch(c.codes[int(next.Block)*BlockSize*c.width:], c.width, next.Maybe&^next.Sure)
			}
			if i >= 0 {
				s.sift(&hits[i])
			}
		}
	}
	var pending [hitRoom]uint16
	count := 0
	for i := range hits {
		pending[count%hitRoom] = uint16(i)
		count += int(bit(hits[i].Maybe != hits[i].Sure))
	}
	for i := -lookahead; i < count; i++ {
		if i+lookahead < count {
			next := &hits[pending[i+lookahead]]
			asm.Prefetch(s.blockRows(s.part, next.Block), s.Dim, next.Maybe&^next.Sure)
		}
		if i >= 0 {
			s.decide(&hits[pending[i]])
		}
	}
}

// decide applies the defining function to a hit's undecided points.
func (s *Searcher[T]) decide(hit *asm.Hit) {
	s.took |= tookExact
	p, undecided := &s.probes[hit.Query], hit.Maybe&^hit.Sure
	hit.Sure |= s.Within(&s.distances, &p.Query, s.blockRows(s.part, hit.Block), undecided, p.radius)
}

func (s *Searcher[T]) blockRows(part *Part[T], block int32) []T {
	return part.Rows[int(block)*BlockSize*s.Dim:]
}
