package kdtree

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	gonum "gonum.org/v1/gonum/spatial/kdtree"
)

// Squares that are subnormal in float32 have more than a relative error, and the declaration still holds.
func TestRecordsWhoseSquaresUnderflow(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for _, size := range [][2]int{{200, 3}, {indexCount, 8}} {
		n := size[0]
		all := makeRecords(makePoints(n+20, size[1], func() float64 { return 1e-22 * rng.Float64() }), "float32")
		tree := New(slices.Clone(all[:n]), false)
		for _, q := range all[n:] {
			compareRecords(t, tree, all[:n], q)
		}
		if tree.Root.nodes != nil {
			t.Errorf("%v: gonum's tree took over", size)
		}
	}
}

// A large tree in few dimensions searches with an index, until a value is inserted.
func TestLargeTreeBeforeAndAfterAnInsert(t *testing.T) {
	points := make(gonum.Points, 1<<17)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range points {
		points[i] = gonum.Point{random.Float64(), random.Float64()}
	}
	ours, theirs := New(slices.Clone(points), false), gonum.New(points, false)
	for i := range 6 {
		q := gonum.Point{random.Float64(), random.Float64()}
		if i > 2 {
			ours.Insert(q, false)
			theirs.Insert(q, false)
		}
		for _, fresh := range []func() (gonum.Keeper, *gonum.Heap){
			func() (gonum.Keeper, *gonum.Heap) { k := gonum.NewNKeeper(i + 1); return k, &k.Heap },
			func() (gonum.Keeper, *gonum.Heap) { k := gonum.NewDistKeeper(1e-4); return k, &k.Heap },
		} {
			keeper, got := fresh()
			ours.NearestSet(keeper, q)
			keeper, want := fresh()
			if theirs.NearestSet(keeper, q); !reflect.DeepEqual(got, want) {
				t.Fatalf("query %d: got %v, want %v", i, got, want)
			}
		}
	}
}
