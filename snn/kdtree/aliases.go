package kdtree

import (
	"sort"

	gonum "gonum.org/v1/gonum/spatial/kdtree"
)

// The values that a tree holds, and lists of them.
type (
	// Point is a point's coordinates: the one [Comparable] that is searched quickly.
	Point = gonum.Point
	// Points is the usual argument of [New].
	Points = gonum.Points
	// Comparable is a value that a tree can hold.
	Comparable = gonum.Comparable
	// Extender is a [Comparable] that can grow a [Bounding] to cover itself.
	Extender = gonum.Extender
	// Interface is a list of values for [New].
	Interface = gonum.Interface
	// Bounder is a list that knows its [Bounding].
	Bounder = gonum.Bounder
	// Bounding is a box, given by its lowest and highest corners.
	Bounding = gonum.Bounding
	// Dim is the number of an axis.
	Dim = gonum.Dim
	// Operation receives a value, its node's box and its depth. It returns true to stop a walk.
	Operation = gonum.Operation
	// Plane orders [Points] along one axis.
	Plane = gonum.Plane
	// SortSlicer is a sortable list that can be sliced.
	SortSlicer = gonum.SortSlicer
)

// The collectors of [Tree.NearestSet].
type (
	// Keeper decides which values a search keeps.
	Keeper = gonum.Keeper
	// NKeeper keeps a number of nearest values.
	NKeeper = gonum.NKeeper
	// DistKeeper keeps the values within a squared distance.
	DistKeeper = gonum.DistKeeper
	// Heap is what a keeper has kept.
	Heap = gonum.Heap
	// ComparableDist is a value and its squared distance from the query.
	ComparableDist = gonum.ComparableDist
)

// NewNKeeper returns a keeper of the n nearest values. n must be at least 1.
func NewNKeeper(n int) *NKeeper { return gonum.NewNKeeper(n) }

// NewDistKeeper returns a keeper of the values whose squared distance is at most d.
func NewDistKeeper(d float64) *DistKeeper { return gonum.NewDistKeeper(d) }

// Partition calls [gonum.Partition].
func Partition(list sort.Interface, pivot int) int { return gonum.Partition(list, pivot) }

// Select calls [gonum.Select].
func Select(list SortSlicer, k int) int { return gonum.Select(list, k) }

// MedianOfMedians calls [gonum.MedianOfMedians].
func MedianOfMedians(list SortSlicer) int { return gonum.MedianOfMedians(list) }

// MedianOfRandoms calls [gonum.MedianOfRandoms].
func MedianOfRandoms(list SortSlicer, n int) int { return gonum.MedianOfRandoms(list, n) }
