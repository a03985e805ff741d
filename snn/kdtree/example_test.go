package kdtree_test

import (
	"fmt"

	"github.com/gosnn/gosnn/snn/kdtree"
)

func ExampleTree_Nearest() {
	tree := kdtree.New(kdtree.Points{{0, 0}, {3, 4}, {10, 10}}, false)
	fmt.Println(tree.Nearest(kdtree.Point{3, 1}))

	tree.Insert(kdtree.Point{3, -1}, false)
	fmt.Println(tree.Nearest(kdtree.Point{3, 1}))
	// Output:
	// [3 4] 9
	// [3 -1] 4
}

func ExampleTree_NearestSet() {
	tree := kdtree.New(kdtree.Points{{0, 0}, {3, 4}, {10, 10}}, false)

	const radius = 5
	keeper := kdtree.NewDistKeeper(radius * radius)
	tree.NearestSet(keeper, kdtree.Point{0, 0})
	for _, found := range keeper.Heap {
		fmt.Println(found.Comparable, found.Dist)
	}
	// Output:
	// [0 0] 0
	// [3 4] 25
}
