// Package engine finds neighbors in immutable parts of an index. docs/design.md explains it, and
// derives the error bounds that the comments here state.
//
// A part keeps its points in blocks of 64, and a set of points is a block number and a bit mask.
// A part's filter (direct, sketch or slab) turns queries into hits: masks of the points that may
// be neighbors, and of those that surely are. The searcher settles the rest with the metric's
// defining function. Every kind of query is a Pruner and a Taker around that one scan.
package engine
