package kdtree

import (
	"cmp"
	"math"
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

// A stray's distance from a query is off by a share, from -1 to 1, of all that its declaration allows.
type stray struct {
	record
	share float64
}

func (s stray) Distance(c Comparable) float64 {
	other := c.(stray)
	square := s.At.Distance(other.At)
	return max(0, square+other.share*(float64(len(s.At)+8)*0x1p-24*square+0x1p-121))
}

func (s stray) Compare(c Comparable, d Dim) float64 { return s.At[d] - c.(stray).At[d] }

// The records' squares from the origin are so close together that their own distances come in another order.
func TestRecordsAtTheEdgeOfTheirDeclaration(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for _, c := range []struct {
		name       string
		least, gap float64
		copies     int
	}{{"relative", 1, 0x1p-21, 1}, {"absolute", 0x1p-119, 0x1p-122, 1}, {"copies", 1, 0x1p-21, 32}} {
		t.Run(c.name, func(t *testing.T) {
			for _, size := range [][2]int{{128, 3}, {indexCount, 8}} {
				for range 20 {
					points := makePoints(size[0]/c.copies, size[1], rng.NormFloat64)
					tree, q := new(Tree), stray{record: record{At: make(Point, size[1])}}
					var want Heap
					for i, p := range points {
						scale := math.Sqrt((c.least + c.gap*float64(i)) / p.Distance(q.At))
						for j := range p {
							p[j] *= scale
						}
						for range c.copies {
							r := stray{record{At: p, ID: len(want)}, 0.999 * (2*rng.Float64() - 1)}
							tree.Insert(r, false)
							want = append(want, ComparableDist{Comparable: r, Dist: q.Distance(r)})
						}
					}
					slices.SortStableFunc(want, func(a, b ComparableDist) int { return cmp.Compare(a.Dist, b.Dist) })
					for k := 1; k <= 10; k++ {
						nearest, near, own := NewNKeeper(k), NewDistKeeper(want[k-1].Dist), NewNKeeper(k)
						for _, keeper := range []Keeper{nearest, near, struct{ *NKeeper }{own}} {
							tree.NearestSet(keeper, q)
						}
						for i, got := range []Heap{nearest.Heap, near.Heap, own.Heap} {
							if !reflect.DeepEqual(got, want[:k]) {
								t.Fatalf("%v, keeper %d: got %v, want %v", size, i, got, want[:k])
							}
						}
					}
					if tree.Root.nodes != nil {
						t.Fatalf("%v: gonum's tree took over", size)
					}
				}
			}
		})
	}
}

// The index sums in another order than gonum, so its distance may be above the root of gonum's square.
func TestIndexReachesAPointAtTheLimit(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 10))
	points := makePoints(indexCount+1, 64, rng.Float64)
	tree, q := New(points[1:], false), points[0]
	for i, p := range points[1:] {
		limit := q.Distance(p)
		keeper := NewDistKeeper(limit)
		if tree.NearestSet(keeper, q); keeper.Len() == 0 || keeper.Heap[keeper.Len()-1].Dist != limit {
			t.Fatalf("point %d is lost at its own square, %v", i, limit)
		}
	}
	if tree.Root.store.index == nil {
		t.Error("no index was searched")
	}
}
