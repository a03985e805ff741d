package scan

import (
	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// Plan is how a kind of query steers a scan. It has a Taker or a Ranker; the rest is optional.
type Plan struct {
	// Unpruned, unless 0, is a block from which on the Pruner keeps everything. A Ranker leaves it 0.
	Unpruned int
	Pruner   Pruner
	Selector Selector
	Taker    Taker
	Counter  Counter
	Ranker   Ranker
	// K is how many points a Ranker keeps.
	K int
	// Eager hands over each hit before the next is settled, because it steers the rest of the scan.
	Eager bool
}

// Pruner spares a scan the parts of the tree that a query does not need.
type Pruner interface {
	// Keep returns those of a node's children that a query should visit. It is asked at every
	// frame that the query visits, but may be passed over at the levels above. The query may be
	// filter.WholeTile, and is then not asked about by its number.
	Keep(query int32, node tree.Node, children uint16) uint16
}

// Selector says which points a query may have, before any is measured.
type Selector interface {
	// Allow clears from a hit's Maybe the points that are not allowed.
	Allow(hit *kernel.Hit)
}

// Taker receives neighbors.
type Taker interface {
	// Take gets hits whose Sure marks exactly the live, allowed neighbors. It may be empty.
	Take(hits []kernel.Hit)
}

// Counter receives, in place of hits, the number of live points of a subtree that are all neighbors.
// It does not go with a Pruner or a Selector.
type Counter interface {
	Count(query int32, neighbors int)
}

// Ranker keeps each query's nearest points.
type Ranker interface {
	// Offer gets the distances and ids of those points of a block that mask marks. It returns the
	// distance and id that a point must now come before.
	Offer(query int32, distances *metric.Distances, ids []int64, mask uint64) (radius float64, lastID int64)
}
