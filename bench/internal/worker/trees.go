package worker

import (
	"errors"
	"math/rand/v2"
	"runtime/debug"
	"slices"

	"gonum.org/v1/gonum/spatial/kdtree"
	"gonum.org/v1/gonum/spatial/vptree"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	dropin "github.com/gosnn/gosnn/snn/kdtree"
)

// kdSearcher is what gonum's k-d tree and the drop-in have in common.
type kdSearcher interface {
	Nearest(kdtree.Comparable) (kdtree.Comparable, float64)
	NearestSet(kdtree.Keeper, kdtree.Comparable)
}

// treeEngine measures gonum's trees and the drop-in.
type treeEngine struct {
	protocol.Input
	points, queries []float64
	kd              kdSearcher
	vp              *vptree.Tree
	ids             []int
}

func loadTree(in protocol.Input) (*treeEngine, error) {
	points, pointsErr := readValues[float64](in.Points)
	queries, queriesErr := readValues[float64](in.Queries)
	return &treeEngine{Input: in, points: points, queries: queries}, errors.Join(pointsErr, queriesErr)
}

func gonumVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, dep := range info.Deps {
			if dep.Path == "gonum.org/v1/gonum" {
				return "gonum " + dep.Version
			}
		}
	}
	return "gonum"
}

// row returns point i. The trees return points, not ids, but the capacity of
// this slice runs to the end of the data, so that id can undo it for free.
func (e *treeEngine) row(i int) []float64 { return e.points[i*e.Dim : (i+1)*e.Dim] }

func (e *treeEngine) id(row []float64) int { return (cap(e.points) - cap(row)) / e.Dim }

func (e *treeEngine) drop() { e.kd, e.vp = nil, nil }

func (e *treeEngine) build(out *outcome) error {
	n := len(e.points) / e.Dim
	if e.Engine == "gonum-vptree" {
		list := make([]vptree.Comparable, n)
		for i := range list {
			list[i] = vptree.Point(e.row(i))
		}
		const effort = 3 // candidates for each vantage point
		return out.time(func() (err error) { e.vp, err = vptree.New(list, effort, rand.NewPCG(1, 1)); return err })
	}
	list := make(kdtree.Points, n)
	for i := range list {
		list[i] = e.row(i)
	}
	return out.time(func() error {
		if e.Engine == "drop-in" {
			e.kd = dropin.New(list, false)
			for _, k := range []int{1, 2} { // it builds what each kind of search needs at the first
				e.kd.NearestSet(kdtree.NewNKeeper(k), list[0])
			}
		} else {
			e.kd = kdtree.New(list, false) // searches make no use of bounding boxes
		}
		return nil
	})
}

func (e *treeEngine) run(request protocol.Request, out *outcome) error {
	if request.Op == protocol.Build {
		return e.build(out)
	}
	search := e.searcher(request)
	if search == nil {
		return unsupported(request.Op)
	}
	return out.time(func() error {
		for q := range slices.Chunk(e.queries[request.Start*e.Dim:][:request.Count*e.Dim], e.Dim) {
			e.ids = e.ids[:0]
			search(q)
			out.add(e.ids)
		}
		return nil
	})
}

// searcher returns a function that appends one query's result to e.ids.
// Keepers are reused from query to query.
func (e *treeEngine) searcher(request protocol.Request) func(q []float64) {
	r := request.Radius
	withKeeper := func(keeper kdtree.Keeper, heap *kdtree.Heap) func([]float64) {
		sentinel := keeper.Max()
		return func(q []float64) {
			*heap = append((*heap)[:0], sentinel)
			e.kd.NearestSet(keeper, kdtree.Point(q))
			for _, found := range *heap {
				e.ids = append(e.ids, e.id(found.Comparable.(kdtree.Point)))
			}
		}
	}
	switch {
	case request.Op == protocol.Single && e.Engine == "gonum-vptree":
		keeper := &vpIDKeeper{engine: e, limit: r}
		return func(q []float64) { e.vp.NearestSet(keeper, vptree.Point(q)) }
	case request.Op == protocol.Single && e.Engine == "gonum-kdtree":
		keeper := &kdIDKeeper{engine: e, limit: r * r}
		return func(q []float64) { e.kd.NearestSet(keeper, kdtree.Point(q)) }
	case e.kd == nil:
		return nil
	case request.Op == protocol.Single:
		keeper := kdtree.NewDistKeeper(r * r)
		return withKeeper(keeper, &keeper.Heap)
	case request.Op == protocol.Nearest:
		keeper := kdtree.NewNKeeper(request.K)
		return withKeeper(keeper, &keeper.Heap)
	case request.Op == protocol.Closest:
		return func(q []float64) {
			found, _ := e.kd.Nearest(kdtree.Point(q))
			e.ids = append(e.ids, e.id(found.(kdtree.Point)))
		}
	}
	return nil
}

// kdIDKeeper takes ids alone and leaves its heap empty, which spares gonum's
// tree the heap and the sort that the other contenders do not pay for.
type kdIDKeeper struct {
	kdtree.Heap
	engine *treeEngine
	limit  float64
}

func (k *kdIDKeeper) Max() kdtree.ComparableDist { return kdtree.ComparableDist{Dist: k.limit} }

func (k *kdIDKeeper) Keep(c kdtree.ComparableDist) {
	if c.Dist <= k.limit {
		k.engine.ids = append(k.engine.ids, k.engine.id(c.Comparable.(kdtree.Point)))
	}
}

// vpIDKeeper is kdIDKeeper for the vantage-point tree.
type vpIDKeeper struct {
	vptree.Heap
	engine *treeEngine
	limit  float64
}

func (k *vpIDKeeper) Max() vptree.ComparableDist { return vptree.ComparableDist{Dist: k.limit} }

func (k *vpIDKeeper) Keep(c vptree.ComparableDist) {
	if c.Dist <= k.limit {
		k.engine.ids = append(k.engine.ids, k.engine.id(c.Comparable.(vptree.Point)))
	}
}
