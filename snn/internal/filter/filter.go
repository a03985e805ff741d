// Package filter says what a filter is: something that narrows a part's points down to those that
// may be neighbors of a query. The filters themselves are the packages below this one.
package filter

import (
	"github.com/gosnn/gosnn/snn/internal/codes"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Filter is the immutable data that a filter keeps about a part.
type Filter interface {
	// Load readies a searcher for the queries. It keeps its scratch memory in the cache.
	Load(cache *memory.Cache, queries *Queries, sink *Sink) Searcher
}

// Built is a filter, with what its user needs to know about it.
type Built struct {
	Filter
	// Joiner is nil, or the same filter.
	Joiner Joiner
	// RowCodes, unless nil, can decide most of the filter's survivors.
	RowCodes *codes.Rows
	// PullsIn asks for far queries to be pulled in: see normalize.Transform.PullIn.
	PullsIn bool
	// NearestFirst says that the filter heeds Sink.Nearest.
	NearestFirst bool
}

// Searcher takes one group of queries through a filter.
type Searcher interface {
	// SetRadius takes note of a probe's radii. It returns false if the filter cannot serve the query.
	SetRadius(query int32) bool
	// Homes sets each query's home to a block that is near it.
	Homes(homes []int32)
	// Search gives the sink the queries' hits under a node. It asks Keep at every frame at least.
	Search(queries []int32, from tree.Node)
	// Unload drops the searcher's reference to the filter.
	Unload()
}

// Probe is a query in a part's normalized units.
type Probe struct {
	// Norm is the query's Euclidean length.
	Norm float64
	// No point beyond Outer is a neighbor, and every point within Inner is.
	Outer, Inner float64
}

// Queries is a group of queries in a part's normalized units.
type Queries struct {
	Probes []Probe
	// Coordinates are Stride apart, a multiple of 16, and padded with zeros.
	Coordinates []float32
	Stride      int
	Source      Source
}

// Source has a group's queries.
type Source interface {
	// Precise returns a query's coordinates in float64, valid until the next call.
	Precise(query int) []float64
}

// Row returns a query's coordinates.
func (q *Queries) Row(query int) []float32 { return q.Coordinates[query*q.Stride:][:q.Stride] }

// Work counts what searches have done, for tests to compare with the size of their answers.
type Work struct {
	// Nodes were visited, Blocks tested by a filter or swept, and Subtrees accepted whole.
	Nodes, Blocks, Subtrees int
	// Refined points were tested by their row codes, and Measured ones by the metric.
	Refined, Measured int
}

// Cost adds up the steps that take about as long as measuring one point.
func (w *Work) Cost() int64 {
	return int64(w.Nodes) + int64(w.Blocks) + int64(w.Refined) + int64(w.Measured)
}
