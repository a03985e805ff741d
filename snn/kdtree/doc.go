// Package kdtree stands in for gonum.org/v1/gonum/spatial/kdtree. A program
// that stores [Point] values switches by changing its import, and its searches
// then run on an [snn.Index].
//
// gonum's conventions hold. Distances are squared, and are those of
// Point.Distance, bit for bit. Results are the very values that were stored.
// Keepers, gonum's or your own, end up nearest first and without their
// sentinel. Every type but [Tree] is an alias of gonum's, so values pass freely
// between the two packages.
//
// # What is not supported
//
// There are no nodes: a program that names Node or Tree.Root does not compile.
//
// The index cannot hold a custom [Comparable], whose distance may be anything,
// nor points of unequal lengths or with a NaN or infinite coordinate. A tree
// that is given one becomes a gonum tree, with gonum's speed, results and
// panics; a query of such a kind goes to a gonum tree too. To search your own
// records quickly, use package snn, whose ids are row numbers.
//
// [Tree.Do] and [Tree.DoBounded] report each value's place in a k-d tree, so
// the first call of either builds gonum's. They are no faster than gonum's.
//
// In two or three dimensions gonum's [Tree.Nearest] is quick already, and this
// one may be a little faster or slower. The gain is in NearestSet, and in more dimensions.
//
// # Small differences
//
// Among points at the same distance gonum picks at random, and this package
// picks those stored first. [New] leaves a list of points in its order, and
// copies the coordinates. [Tree.Contains] does not panic on an empty tree.
package kdtree
