// Package kdtree stands in for gonum.org/v1/gonum/spatial/kdtree. To switch, change the import:
//
//   - "gonum.org/v1/gonum/spatial/kdtree"
//   - "github.com/gosnn/gosnn/snn/kdtree"
//
// A program that stores [Point] values then builds and searches several times faster. One that stores its
// own [Comparable] keeps gonum's results and speed, until the type gets one more method:
//
//	func (p Place) Coordinates() []float64 { return []float64{p.X, p.Y, p.Z} }
//
// That declares Distance to be the squared Euclidean distance between those coordinates, to about float32's
// precision, and gives the records nearly the speed of Points. The declaration is tried on a sample, and on
// each value that a search measures. Once it proves untrue, gonum's tree takes over.
//
// gonum's conventions hold. Distances are squared, and are those of the query's own Distance, bit for bit.
// Results are the very values that were stored. Keepers, gonum's or your own, end up nearest first and
// without their sentinel. Every type but [Tree] and its [Contents] is an alias of gonum's, so values pass
// freely between the two packages.
//
// # What is not supported
//
// There are no nodes: a program that names Node, or looks inside Tree.Root, does not compile.
//
// Points of unequal lengths, or with a NaN or infinite coordinate, make a tree gonum's, with its speed, results
// and panics. A query of such a kind, or of another type, goes to a gonum tree too.
//
// A tree comes back whole from encoding/gob, but a gob of gonum's tree does not decode as this one, nor the
// reverse. Its JSON has the form of gonum's, and like that cannot be read back.
//
// # Small differences
//
// Among values at the same distance gonum picks at random, and this package picks those stored first. [New] leaves
// a list in its order, and copies the coordinates. The first search of a kind builds what it uses, and the first
// [Tree.Do] or [Tree.DoBounded] the nodes that they report. [Tree.Contains] does not panic on an empty tree.
package kdtree
