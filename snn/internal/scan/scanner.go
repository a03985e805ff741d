// Package scan takes a group of queries through a part: it normalizes them, runs the part's filter,
// and settles the filter's hits. It knows no filter and no kind of query by name; a [Plan] steers it.
package scan

import (
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// MaxGroup is the most queries that a scanner takes at a time.
const MaxGroup = 128

// Scanner is scratch memory for one goroutine.
type Scanner[T kernel.Float] struct {
	Space *metric.Space
	// Parts are those to search, with Points live points. Holding them keeps their arrays valid.
	Parts  []*part.Part[T]
	Points int
	// Filter counts until Release.
	Filter IDFilter
	// Cache holds the scratch memory of filters and queries.
	Cache memory.Cache
	// Begun counts queries, until the scanner's user resets it.
	Begun int

	meter     metric.Meter[T]
	queries   []query[T]
	borrowed  int // queries that may refer to a caller's rows
	own       []T
	precise   []float64
	distances metric.Distances
	codeSums  [tree.BlockSize]float32
	pending   [filter.HitRoom]uint16

	// The state of a visit to one part.
	part       *part.Part[T]
	index      *part.Index[T]
	normalized filter.Queries
	searcher   filter.Searcher // nil until a query needs the filter
	sink       filter.Sink
	plan       *Plan
	searching  []int32
	box        func() (lo, hi []T) // the current part's, bound once so that a query allocates nothing
	together   together[T]
}

type query[T kernel.Float] struct {
	metric.Query[T]
	radius float64
	number int
	// Of the points at exactly the radius, only those with lower ids than lastID are wanted.
	lastID  int64
	skipped bool
	// unprepared says that Embedded has yet to be filled. Most queries of a tile never need it.
	unprepared bool

	// In the current part: the query's norm and largest coordinate, and what it was pulled in by.
	norm, largest, pull float64
	// No point of the part is nearer than floor. ties counts those found at exactly the radius.
	floor float64
	ties  int
	images
}

// New returns a scanner for parts in space.
func New[T kernel.Float](space *metric.Space) *Scanner[T] {
	s := &Scanner[T]{
		Space: space, meter: metric.NewMeter[T](space), own: memory.Private[T](space.Dim), precise: memory.Private[float64](space.Width()),
	}
	s.box = func() (lo, hi []T) { return s.part.Box() }
	s.normalized = filter.Queries{Stride: tree.RoundUp(space.Width(), 16), Source: (*stage[T])(s)}
	s.sink = filter.Sink{Stage: (*stage[T])(s), Hits: make([]kernel.Hit, 0, filter.HitRoom)}
	return s
}

// Begin starts a group of count queries, each to be given with Set.
func (s *Scanner[T]) Begin(count int) {
	if count > cap(s.queries) {
		s.queries, s.normalized.Probes = make([]query[T], count), make([]filter.Probe, count)
		s.normalized.Coordinates = memory.Private[float32](count * s.normalized.Stride) // the padding stays zero
		if width := s.Space.Width(); s.Space.Embeds() {
			embeddings := memory.Private[float64](count * width)
			for i := range s.queries {
				s.queries[i].Embedded = embeddings[i*width:][:width]
			}
		}
	}
	s.queries, s.normalized.Probes = s.queries[:count], s.normalized.Probes[:count]
	s.Begun, s.borrowed = s.Begun+count, max(s.borrowed, count)
	s.together.wanted, s.together.own, s.together.unset = false, nil, false
	s.sink.Active = tree.EveryPoint >> max(tree.BlockSize-count, 0)
}

// Set gives a query, which must be valid in the space, and its radius. The row is not copied.
func (s *Scanner[T]) Set(query int, row []T, radius float64) {
	q := &s.queries[query]
	q.Row, q.radius, q.lastID, q.skipped, q.unprepared, q.pull = row, radius, math.MaxInt64, false, q.Embedded != nil, 1
}

func (s *Scanner[T]) prepared(i int32) *query[T] {
	if s.together.unset {
		s.setOwn()
	}
	q := &s.queries[i]
	if q.unprepared {
		s.meter.Prepare(&q.Query)
		q.unprepared = false
	}
	return q
}

// One starts a group of one query. It copies the row, so that the caller's can stay on the stack.
func (s *Scanner[T]) One(row []T, radius float64) {
	s.Begin(1)
	copy(s.own, row)
	s.Set(0, s.own, radius)
}

// Len is the number of queries in the group.
func (s *Scanner[T]) Len() int { return len(s.queries) }

// Radius returns a query's radius.
func (s *Scanner[T]) Radius(query int) float64 {
	if s.together.unset {
		return s.together.radius
	}
	return s.queries[query].radius
}

// Skip takes a query out of scans, or puts it back. A scan with a Pruner drops it at once.
func (s *Scanner[T]) Skip(query int32, skipped bool) {
	if s.together.unset {
		s.setOwn()
	}
	s.queries[query].skipped = skipped
	s.sink.Active = s.sink.Active&^(1<<query) | kernel.Bit(!skipped)<<query
}

// Skipped reports what Skip last said.
func (s *Scanner[T]) Skipped(query int32) bool { return !s.together.unset && s.queries[query].skipped }

// StopOn makes scans give up once done is closed. Their results are then incomplete.
func (s *Scanner[T]) StopOn(done <-chan struct{}) { s.sink.Done = done }

// Work returns the scanner's counters.
func (s *Scanner[T]) Work() *filter.Work { return &s.sink.Work }

// Release drops the scanner's references to its callers' memory.
func (s *Scanner[T]) Release() {
	s.unload()
	s.Parts, s.part, s.index, s.plan, s.sink.Done, s.together.own = nil, nil, nil, nil, nil, nil
	for i := range s.queries[:s.borrowed] {
		s.queries[:s.borrowed][i].Row = nil
	}
	s.borrowed, s.Filter = 0, IDFilter{}
}

func (s *Scanner[T]) unload() {
	if s.searcher != nil {
		s.searcher.Unload()
		s.searcher = nil
	}
	if s.Tiled() {
		s.together.tile.Unload()
		s.together.tile = nil
	}
}

func (s *Scanner[T]) load() filter.Searcher {
	if s.searcher == nil {
		s.searcher = s.index.Load(&s.Cache, &s.normalized, &s.sink)
	}
	return s.searcher
}

// Enter readies the group for scans of a part.
func (s *Scanner[T]) Enter(p *part.Part[T]) {
	s.unload()
	if s.part, s.index = p, p.Index; s.index == nil || s.together.wanted && s.loadTile() {
		return
	}
	for i := range s.queries {
		q := s.prepared(int32(i))
		q.pull, q.floor, q.ties = 1, 0, 0
		if s.Space.Similarity {
			q.floor = math.Inf(-1)
		}
		s.normalize(i)
	}
}

func (s *Scanner[T]) normalize(query int) {
	q, probe := &s.queries[query], &s.normalized.Probes[query]
	q.norm, q.largest = coordinates(s, s.normalized.Row(query), q)
	if probe.Norm = q.norm; s.index.PullsIn {
		if q.pull = s.index.PullIn(q.norm); q.pull < 1 {
			probe.Norm, _ = coordinates(s, s.normalized.Row(query), q)
		}
	}
}

func coordinates[U, T kernel.Float](s *Scanner[T], dst []U, q *query[T]) (norm, largest float64) {
	var squares float64
	switch t := &s.index.Transform; {
	case q.Embedded != nil:
		squares, largest = normalize.Embedded(t, dst, q.Embedded, s.precise, q.pull)
	case len(q.Row) > 4:
		squares, largest = kernel.Center(dst, q.Row, t.HalfCenter, t.Scale*q.pull)
	default: // the calls would take longer than the work
		dst, center, scale := dst[:len(q.Row)], t.HalfCenter[:len(q.Row)], t.Scale*q.pull
		var top uint64 // magnitudes order as their bits do
		for j, x := range q.Row {
			y := (float64(float64(x)*0.5) - center[j]) * scale
			dst[j], squares, top = U(y), squares+y*y, max(top, math.Float64bits(y)&math.MaxInt64)
		}
		largest = math.Float64frombits(top)
	}
	return math.Sqrt(squares), largest
}

// Gap estimates how far a query is from the current part, in the units of embedded points.
func (s *Scanner[T]) Gap(query int) float64 {
	if q := &s.queries[query]; s.index != nil && q.norm > s.index.MaxNorm {
		return (q.norm - s.index.MaxNorm) / s.index.Scale
	}
	return 0
}

// HomesOf is Homes for rows that need not be set as a group, in a part that takes tiles and whose points are their own embedding.
func (s *Scanner[T]) HomesOf(homes []int32, p *part.Part[T], rows []T) {
	dim := s.Space.Dim
	s.together.coordinates = memory.Sized(s.together.coordinates, len(rows))
	coordinates := s.together.coordinates
	for j := range dim {
		for at := j; at < len(rows); at += dim {
			coordinates[at] = p.Index.Coordinate(j, float64(rows[at]))
		}
	}
	p.Index.Joiner.Homes(homes, coordinates)
}

// Homes sets each query's home to a block of the current part that is near it.
func (s *Scanner[T]) Homes(homes []int32) {
	if s.index == nil {
		clear(homes)
	} else {
		s.load().Homes(homes)
	}
}

// Measure returns the distances from a query to the points of a block that mask marks. They are
// valid until the scanner's next use.
func (s *Scanner[T]) Measure(query int32, p *part.Part[T], block int32, mask uint64) *metric.Distances {
	s.sink.Work.Measured += bits.OnesCount64(mask)
	s.meter.Measure(&s.distances, &s.prepared(query).Query, s.blockRows(p, block), mask)
	return &s.distances
}

// Prefetch asks for the rows that Measure will read.
func (s *Scanner[T]) Prefetch(p *part.Part[T], block int32, mask uint64) {
	kernel.Prefetch(s.blockRows(p, block), s.Space.Dim, mask)
}

func (s *Scanner[T]) blockRows(p *part.Part[T], block int32) []T {
	return p.Rows[int(block)*tree.BlockSize*s.Space.Dim:]
}
