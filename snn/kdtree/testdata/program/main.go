// This program is written for gonum's k-d tree. A test runs it as it is, then
// with the import changed, and wants the same output.
package main

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/kdtree"
)

// A mark is a custom Comparable: a place on a line.
type mark float64

func (m mark) Compare(c kdtree.Comparable, _ kdtree.Dim) float64 { return float64(m - c.(mark)) }
func (m mark) Dims() int                                         { return 1 }
func (m mark) Distance(c kdtree.Comparable) float64              { return m.Compare(c, 0) * m.Compare(c, 0) }

type marks []mark

func (m marks) Index(i int) kdtree.Comparable   { return m[i] }
func (m marks) Len() int                        { return len(m) }
func (m marks) Slice(i, j int) kdtree.Interface { return m[i:j] }
func (m marks) Pivot(kdtree.Dim) int {
	return kdtree.Partition(line{m}, kdtree.MedianOfMedians(line{m}))
}

type line struct{ marks }

func (l line) Less(i, j int) bool               { return l.marks[i] < l.marks[j] }
func (l line) Swap(i, j int)                    { l.marks[i], l.marks[j] = l.marks[j], l.marks[i] }
func (l line) Slice(i, j int) kdtree.SortSlicer { return line{l.marks[i:j]} }

func main() {
	rng := rand.New(rand.NewPCG(1, 2))
	random := func() kdtree.Point { return kdtree.Point{rng.Float64(), rng.Float64(), rng.Float64()} }
	points := make(kdtree.Points, 2000)
	for i := range points {
		points[i] = random()
	}
	tree := kdtree.New(points, true)
	for range 50 {
		tree.Insert(random(), true)
		q := random()
		fmt.Println(tree.Nearest(q))
		for _, keeper := range []kdtree.Keeper{kdtree.NewNKeeper(5), kdtree.NewDistKeeper(0.01)} {
			tree.NearestSet(keeper, q)
			fmt.Println(keeper)
		}
	}
	fmt.Println(tree.Len(), tree.Count, tree.Contains(kdtree.Point{0.5, 0.5, 0.5}), tree.Contains(kdtree.Point{2, 0, 0}))

	var visits int
	var visit kdtree.Operation = func(c kdtree.Comparable, b *kdtree.Bounding, depth int) bool {
		visits++
		if depth == 0 && !b.Contains(c) {
			fmt.Println("the root is outside its box")
		}
		return false
	}
	fmt.Println(tree.Do(visit), visits)
	fmt.Println(tree.DoBounded(&kdtree.Bounding{Min: kdtree.Point{0, 0, 0}, Max: kdtree.Point{0.5, 0.5, 0.5}}, visit), visits)

	fmt.Println(kdtree.New(marks{5, 1, 9, 3, 7, 11, 2}, false).Nearest(mark(8.5)))
	plane := kdtree.Plane{Points: points[:9], Dim: 1}
	fmt.Println(kdtree.MedianOfRandoms(plane, 5), kdtree.Select(plane, 0))
}
