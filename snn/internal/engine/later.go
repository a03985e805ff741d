package engine

// later keeps, for queries that are points of the part being searched, the blocks from their own on.
type later struct{ positions []int }

// Keep implements Pruner.
func (l *later) Keep(query int32, level, node int, children uint16) uint16 {
	return children & FromBlock(l.positions[query]/BlockSize, level, node)
}

// FromBlock marks the children of a node that hold the given block or later ones.
func FromBlock(block, level, node int) uint16 {
	earlier := min(max(block>>(LevelBits*level)-node*FanOut, 0), FanOut)
	return uint16(0xffff << earlier)
}

// CollectLater is Collect for queries that are the points at the given positions of parts[own].
// It finds only the neighbors that come after them, and so meets each pair once.
func (s *Searcher[T]) CollectLater(parts []*Part[T], own int, positions []int) {
	s.Enter(parts, own)
	s.later.positions = positions
	s.Scan(&s.later, nil)
	s.later.positions = nil
	for i := range s.Matches {
		m := &s.Matches[i]
		if position := positions[m.Query]; int(m.Block) == position/BlockSize {
			m.Mask &= uint64(everyPoint) << (position % BlockSize) << 1
		}
	}
	for number := own + 1; number < len(parts); number++ {
		s.Enter(parts, number)
		s.Scan(nil, nil)
	}
}
