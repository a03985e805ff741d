package engine

import (
	"math"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/rank"
)

// filter narrows a part down to the points that may be neighbors.
type filter[T asm.Float] interface {
	// enter puts the searcher's queries on the part's chart, and sets their norms.
	enter(s *Searcher[T])
	// findHomes sets the searcher's homes to a block near each query.
	findHomes(s *Searcher[T])
	// aim derives the filter's limits from a probe's outer and inner radius.
	aim(s *Searcher[T], p *probe[T])
	// scan appends the queries' hits under a node, calling keep at each node and endFrame after each frame.
	scan(s *Searcher[T], queries []int32, level, node int)
}

// probe is a query in flight.
type probe[T asm.Float] struct {
	metric.Query[T]
	radius   float64
	finished bool
	// On the current part's chart: the query's length, and distances beyond which no point is a
	// neighbor and within which every point is.
	norm, outer, inner float64

	ball   asm.Ball
	radii  [maxTiers]radii
	window window
}

type radii struct{ outer, inner float64 }

type reach struct {
	radius float64
	radii
}

// Searcher runs a group of queries at a time. It is scratch memory for one goroutine.
type Searcher[T asm.Float] struct {
	*plotter[T]
	// Matches holds the result of Collect.
	Matches []Match
	// Queries counts those begun, until its user resets it.
	Queries int
	// Done, unless nil, cuts scans short once it is closed. Their results are then incomplete.
	Done <-chan struct{}

	probes   []probe[T]
	borrowed int // probes that may refer to a caller's rows
	own      []T

	part       *Part[T]
	partNumber int
	index      *index[T]
	// coordinates holds the queries on the chart, stride apart, if the filter needs that.
	coordinates []float32
	stride      int

	pruner   Pruner
	taker    Taker
	homes    []int32
	filtered []int32
	hits     []asm.Hit
	took     path

	// reached keeps the last result of Reach, which but for InnerProduct depends on the radius alone.
	reached reach

	distances [BlockSize]float64
	codeSums  [BlockSize]float32
	neighbors []Neighbor
	sorter    rank.Sorter
	sketch    sketchScratch
	slab      slabScratch[T]
	nearest   nearest[T]
	later     later
}

// MaxGroup is the most queries that a searcher takes at a time.
const MaxGroup = 128

// NewSearcher returns a searcher for parts in space.
func NewSearcher[T asm.Float](space *metric.Space) *Searcher[T] {
	return &Searcher[T]{
		plotter: newPlotter[T](space), stride: roundUp(space.Width(), 16),
		own: memory.Private[T](space.Dim), hits: make([]asm.Hit, 0, hitRoom), reached: reach{radius: math.NaN()},
	}
}

// Begin starts a group of count queries, each to be given with Set.
func (s *Searcher[T]) Begin(count int) {
	if count > cap(s.probes) {
		s.probes = make([]probe[T], count)
		if width := s.Width(); s.Embeds() {
			embeddings := memory.Private[float64](count * width)
			for i := range s.probes {
				s.probes[i].Embedded = embeddings[i*width:][:width]
			}
		}
	}
	s.Queries += count
	s.probes, s.Matches, s.borrowed = s.probes[:count], s.Matches[:0], max(s.borrowed, count)
}

// Set gives a query, which must be valid in the space, and its radius. The row is not copied.
func (s *Searcher[T]) Set(query int, row []T, radius float64) {
	p := &s.probes[query]
	p.Row, p.radius, p.finished = row, radius, false
	if s.Embeds() {
		s.Prepare(&p.Query)
	}
}

// Finish ends the search for a query: scans with a pruner take it no further.
func (s *Searcher[T]) Finish(query int32) { s.probes[query].finished = true }

// One starts a group of one query. It copies the row, so that the caller's can stay on the stack.
func (s *Searcher[T]) One(row []T, radius float64) {
	s.Begin(1)
	copy(s.own, row)
	s.Set(0, s.own, radius)
}

// Release drops the searcher's references to its callers' memory.
func (s *Searcher[T]) Release() {
	s.part, s.index, s.pruner, s.taker, s.Done = nil, nil, nil, nil, nil
	all := s.probes[:s.borrowed]
	for i := range all {
		all[i].Row = nil
	}
	s.borrowed = 0
}

// Enter readies the group for a search of parts[number].
func (s *Searcher[T]) Enter(parts []*Part[T], number int) {
	s.part, s.partNumber, s.index = parts[number], number, parts[number].index
	if s.index != nil {
		s.index.filter.enter(s)
	}
}

// Homes returns, for each query, a block of the current part that is near it.
func (s *Searcher[T]) Homes() []int32 {
	if s.homes = memory.Sized(s.homes, len(s.probes)); s.index == nil {
		clear(s.homes)
	} else {
		s.index.filter.findHomes(s)
	}
	return s.homes
}

func (s *Searcher[T]) plotQueries() {
	if size := len(s.probes) * s.stride; size > len(s.coordinates) {
		s.coordinates = memory.Make[float32](size) // the padding stays zero
	}
	for i := range s.probes {
		s.probes[i].norm = plotQuery(s.plotter, &s.index.chart, s.plotted(i), &s.probes[i].Query)
	}
}

func (s *Searcher[T]) plotted(query int) []float32 { return s.coordinates[query*s.stride:][:s.stride] }

// verdict is what a query's distance from the center of a part says about all its points.
type verdict int

const (
	needsFilter verdict = iota
	noneInside
	allInside
	// needsEach is for a part without an index, or a query too far away for float32.
	needsEach
)

// aim puts a probe's radius on the current chart.
func (s *Searcher[T]) aim(p *probe[T]) verdict {
	if s.index == nil {
		return needsEach
	}
	c := &s.index.chart
	if p.radius != s.reached.radius || s.Kind == metric.InnerProduct {
		s.reached.radius = p.radius
		s.reached.outer, s.reached.inner = s.Reach(&p.Query, p.radius, c.lift)
	}
	outer, inner := s.reached.outer, s.reached.inner
	switch {
	case outer < 0:
		p.outer, p.inner = -1, -1
		return noneInside
	case p.norm > math.MaxFloat64 && inner <= math.MaxFloat64:
		return needsEach
	}
	outer, inner = c.length(outer)+underflow, c.length(inner)-underflow
	p.outer, p.inner = outer, inner
	if outer > widest {
		p.outer, p.inner = widest, min(inner, widest)
	}
	if p.norm <= farthest {
		s.index.filter.aim(s, p)
	}

	const normError = 0x1p-30 // of a float64 sum of at most 2^17 squares
	furthest := (p.norm + c.maxNorm) * (1 + normError)
	nearest := p.norm*(1-normError) - c.maxNorm*(1+normError)
	switch s.Norm() {
	case asm.Absolutes:
		furthest *= math.Sqrt(float64(s.Dim))
	case asm.Largest:
		nearest /= math.Sqrt(float64(s.Dim))
	}
	switch {
	case furthest <= inner && !c.folded, p.radius > math.MaxFloat64:
		return allInside
	case nearest > outer && s.Period == nil:
		return noneInside
	case p.norm > farthest:
		return needsEach
	}
	return needsFilter
}
