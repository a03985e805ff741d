package filter

import (
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// WholeTile stands for every query of a tile, where a query's number is asked for.
const WholeTile int32 = -1

// Joiner is a filter that can take a tile, up to a block of queries that are near each other and have
// one radius, through the tree as one.
type Joiner interface {
	// LoadTile returns nil if these queries had better go one by one.
	LoadTile(cache *memory.Cache, queries *TileQueries, sink *Sink) Tile
	// Homes sets each home to a block that is near a point, given their normalized coordinates row by row.
	Homes(homes []int32, points []float64)
}

// TileQueries are a tile's queries in a part's normalized units.
type TileQueries struct {
	// Positions are those of the queries, in one block, if they are the part's own points.
	// Otherwise it is nil, and Source has their coordinates.
	Positions []int
	Source    Source
	Len       int
	// Shift, unless nil, is added to the queries. It is at most 2²², and a tile that was taken without it is taken with it.
	Shift []float64
	// Outer and Inner are as in a Probe.
	Outer, Inner float64
}

// Tile is a searcher of one tile.
type Tile interface {
	// Search gives the sink the hits of its active queries under a node, those in their own block first.
	Search(from tree.Node)
	// List gives a lister the neighbors of every query. It does nothing, and returns false, if there are
	// so many candidates that hits are the better form.
	List(lister *Lister) bool
	// Shortlist gives take, for as many of the queries as it can, the positions of k < kernel.MaxShortlist
	// points that seem nearest, and a distance that all others are beyond. The tile's radius is infinite.
	Shortlist(k int, take func(query int, positions []int32, beyond float64))
	// Bin counts the pairs of all the queries. It asks the sink to Keep the nodes that it does not count whole.
	Bin(bins *Bins)
	// Box returns the bounds of the queries' rounded coordinates on an axis.
	Box(axis int) (lo, hi float64)
	// Tight reports whether the queries are the part's own, and neighbors of every point of their block.
	Tight() bool
	// Unload drops the tile's reference to the filter.
	Unload()
}

// Omit says which neighbors of a part's own points to leave out.
type Omit int

// The choices of Omit.
const (
	OmitNone Omit = iota
	OmitSelf
	// OmitEarlier leaves out the point itself and those stored before it, so that each pair is met once.
	OmitEarlier
)

// Lister receives neighbors as lists of positions in rising order, or of ids.
type Lister struct {
	Omit Omit
	// IDs, unless nil, has the id of each position, which must fit an int32.
	IDs []int64
	// Room, unless nil, returns memory of at least the given length, in which the next lists are made, one after another.
	Room func(least int) []int32
	// Take gets a query's list, which it may change. Without Room, the list is valid only during the call.
	Take func(query int, neighbors []int32)
}

// Bins counts pairs by the first of some rising radii that they are within. The last is the tile's.
type Bins struct {
	// Outer and Inner are as in a Probe, for each radius.
	Outer, Inner []float64
	// Counts is added to. It has one more element, which means nothing.
	Counts []int64
	// LaterOnly is OmitEarlier.
	LaterOnly bool
	Source    BinSource
}

// BinSource knows what a filter that counts does not.
type BinSource interface {
	// LiveUnder counts a node's live points.
	LiveUnder(node tree.Node) int
	// BinOf asks the metric where a pair counts.
	BinOf(query, position int32) int
}
