package kdtree

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/kdtree/internal/buckets"
)

// A store holds values whose coordinates are known, and searches those.
type store struct {
	// values are by id, already boxed, so that returning one allocates nothing.
	values []Comparable
	dim    int
	// coords has their coordinates, row-major.
	coords []float64
	// slack is 0 for Points, and else how far, relatively, a record's own distance may be from that of its coordinates.
	slack float64
	// untrue says that it has been found farther.
	untrue atomic.Bool

	// The first search that needs one of these makes it, so a program that only inserts or walks pays for neither.
	planted, indexed sync.Once
	buckets          *buckets.Tree
	index            *snn.Index[float64]
	// grows says that values have been added between searches.
	grows bool
}

// An index repays its build and its longer way from indexDim and indexCount on. In fewer dimensions it does once
// buckets outgrow the caches, unless values keep coming or a search ends after a few.
const indexDim, indexCount, largeCount = 7, 512, 1 << 17

// located is a record that declares its coordinates.
type located interface{ Coordinates() []float64 }

// coordinates returns nil unless c is of the store's kind, and its coordinates are finite.
func (s *store) coordinates(c Comparable) []float64 {
	row, _ := c.(Point)
	if s.slack > 0 {
		row = nil
		if record, ok := c.(located); ok {
			row = record.Coordinates()
		}
	}
	if len(row) != s.dim || slices.ContainsFunc(row, func(x float64) bool { return x-x != 0 }) {
		return nil
	}
	return row
}

// newStore returns an empty store for values like c, or nil if their coordinates are unknown.
func newStore(c Comparable, room int) *store {
	s := new(store)
	switch c := c.(type) {
	case Point:
		s.dim = len(c)
	case located:
		// This is twice what summing in float32 could cost.
		s.dim = len(c.Coordinates())
		s.slack = float64(s.dim+8) * 0x1p-23
	}
	if s.dim < 1 || s.dim > snn.MaxDim || room > snn.MaxPoints {
		return nil
	}
	s.values, s.coords = make([]Comparable, 0, room), make([]float64, 0, room*s.dim)
	return s
}

// add reports whether the store can hold c, and adds it if so.
func (s *store) add(c Comparable) bool {
	row := s.coordinates(c)
	if row == nil || len(s.values) == snn.MaxPoints {
		return false
	}
	if s.grows = s.grows || s.buckets != nil || s.index != nil; s.dim < indexDim {
		s.index = nil
	} else if len(s.values) >= indexCount && s.buckets != nil {
		s.buckets, s.planted = nil, sync.Once{}
	}
	if s.index != nil {
		if _, err := s.index.Add(row); err != nil {
			return false
		}
	}
	if s.buckets != nil {
		s.buckets.Add(row)
	}
	s.values, s.coords = append(s.values, c), append(s.coords, row...)
	return true
}

// engine returns the index, or else the buckets.
func (s *store) engine(few bool) (*snn.Index[float64], *buckets.Tree) {
	if count := len(s.values); s.dim >= indexDim && count >= indexCount || count >= largeCount && !s.grows && !few {
		s.indexed.Do(func() { s.index, _ = snn.New(s.coords, s.dim) }) // add has checked all that New does
		if s.index != nil {
			return s.index, nil
		}
	}
	s.planted.Do(func() { s.buckets = buckets.New(slices.Clone(s.coords), s.dim) })
	return nil, s.buckets
}

// agrees reports whether a record's own distance is near enough to that of its coordinates. The
// allowance is for a float32 square that underflows.
func (s *store) agrees(own, square float64) bool {
	return own == square || math.Abs(own-square) <= s.slack/2*square+underflow/2 && square <= math.MaxFloat64
}

const underflow = 0x1p-120

// trySample tests the records' declaration on pairs that are next to each other in order, and far apart.
func (s *store) trySample() bool {
	const pairs = 128
	n := len(s.values)
	for i := 0; i < min(n/4+2, pairs) && s.slack > 0; i++ {
		const golden = 0x9e3779b9
		a := int(uint64(uint32(i)*golden) * uint64(n) >> 32)
		if !s.tryPair(a, (a+[]int{1, n / 2, n / 3, n / 7}[i%4])%n) {
			return false
		}
	}
	return true
}

// tryPair takes a panic for a no: gonum would never have asked this of two stored values.
func (s *store) tryPair(a, b int) (holds bool) {
	defer func() { holds = recover() == nil && holds }()
	var room [8]float64
	first := append(Point(room[:0]), s.coordinates(s.values[a])...) // a record may reuse its slice
	return s.agrees(s.values[a].Distance(s.values[b]), square(first, s.coordinates(s.values[b])))
}

// square is Point.Distance, without the boxing.
func square(a, b []float64) (sum float64) {
	for j, x := range a {
		gap := x - b[j]
		sum += gap * gap
	}
	return sum
}
