package worker

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/kdtree"

	dropin "github.com/gosnn/gosnn/snn/kdtree"
)

// These programs use a k-d tree as public ones do, on gonum's or on the drop-in. The digest is a sum of distances.

type kdTree interface {
	kdSearcher
	Insert(c kdtree.Comparable, bounding bool)
	Do(kdtree.Operation) bool
}

type use struct {
	*programInput[float64]
	sum float64
}

var uses = map[string]program[float64]{
	"records-radius":  using(func(u *use) { u.keep(u.records(), asRecord, u.within) }),
	"records-nearest": using(func(u *use) { u.closest(u.records(), asRecord) }),
	"records-ten":     using(func(u *use) { u.keep(u.records(), asRecord, u.best) }),
	"own-keeper":      using((*use).ownKeeper),
	"points-nearest":  using(func(u *use) { u.closest(u.tree(u.plain(u.points)), asPoint) }),
	"points-ten":      using(func(u *use) { u.keep(u.tree(u.plain(u.points)), asPoint, u.best) }),
	"planner":         using((*use).plan),
	"small-trees":     using((*use).smallTrees),
	"do":              using((*use).visit),
}

func using(run func(*use)) program[float64] {
	return func(in *programInput[float64], out *outcome) (float64, error) {
		u := &use{programInput: in}
		err := out.time(func() error { run(u); return nil })
		return u.sum, err
	}
}

func (u *use) tree(points kdtree.Interface) kdTree {
	if u.Engine == "drop-in" {
		return dropin.New(points, false)
	}
	return kdtree.New(points, false)
}

func (u *use) plain(values []float64) (points kdtree.Points) {
	for row := range slices.Chunk(values, u.Dim) {
		points = append(points, row)
	}
	return points
}

func (u *use) records() kdTree {
	list := make(records, 0, len(u.points)/u.Dim)
	for row := range slices.Chunk(u.points, u.Dim) {
		list = append(list, &record{len(list), [3]float64(row)})
	}
	return u.tree(list)
}

func asPoint(row []float64) kdtree.Comparable  { return kdtree.Point(row) }
func asRecord(row []float64) kdtree.Comparable { return &record{place: [3]float64(row)} }

func (u *use) closest(t kdTree, as func([]float64) kdtree.Comparable) {
	for q := range slices.Chunk(u.queries, u.Dim) {
		_, distance := t.Nearest(as(q))
		u.sum += distance
	}
}

func (u *use) within() (kdtree.Keeper, *kdtree.Heap) {
	keeper := kdtree.NewDistKeeper(u.radius * u.radius)
	return keeper, &keeper.Heap
}

func (u *use) best() (kdtree.Keeper, *kdtree.Heap) {
	keeper := kdtree.NewNKeeper(u.k)
	return keeper, &keeper.Heap
}

// keep makes a keeper for each query, as most programs do.
func (u *use) keep(t kdTree, as func([]float64) kdtree.Comparable, fresh func() (kdtree.Keeper, *kdtree.Heap)) {
	for q := range slices.Chunk(u.queries, u.Dim) {
		keeper, found := fresh()
		t.NearestSet(keeper, as(q))
		for _, f := range *found {
			u.sum += f.Dist
		}
	}
}

// evenKeeper keeps the nearest records of even id.
type evenKeeper struct{ *kdtree.NKeeper }

func (k evenKeeper) Keep(c kdtree.ComparableDist) {
	if c.Comparable.(*record).id%2 == 0 {
		k.NKeeper.Keep(c)
	}
}

func (u *use) ownKeeper() {
	u.keep(u.records(), asRecord, func() (kdtree.Keeper, *kdtree.Heap) {
		keeper := evenKeeper{kdtree.NewNKeeper(u.k)}
		return keeper, &keeper.Heap
	})
}

// plan grows a tree as a motion planner does.
func (u *use) plan() {
	t := u.tree(u.plain(u.points[:u.Dim]))
	for q := range slices.Chunk(u.points[u.Dim:], u.Dim) {
		_, distance := t.Nearest(kdtree.Point(q))
		t.Insert(kdtree.Point(q), false)
		u.sum += distance
	}
}

func (u *use) smallTrees() {
	const size = 20
	for values := range slices.Chunk(u.points, size*u.Dim) {
		_, distance := u.tree(u.plain(values)).Nearest(kdtree.Point(u.queries[:u.Dim]))
		u.sum += distance
	}
}

func (u *use) visit() {
	u.records().Do(func(c kdtree.Comparable, _ *kdtree.Bounding, _ int) bool {
		u.sum = math.Max(u.sum, c.(*record).place[0])
		return false
	})
}

// A record is a program's own kind of point, with the one method that the drop-in asks for.
type record struct {
	id    int
	place [3]float64
}

func (r *record) Coordinates() []float64 { return r.place[:] }
func (r *record) Dims() int              { return len(r.place) }

func (r *record) Compare(c kdtree.Comparable, d kdtree.Dim) float64 {
	return r.place[d] - c.(*record).place[d]
}

func (r *record) Distance(c kdtree.Comparable) (sum float64) {
	for d, x := range c.(*record).place {
		sum += (r.place[d] - x) * (r.place[d] - x)
	}
	return sum
}

type records []*record

func (r records) Index(i int) kdtree.Comparable         { return r[i] }
func (r records) Len() int                              { return len(r) }
func (r records) Slice(start, end int) kdtree.Interface { return r[start:end] }

func (r records) Pivot(d kdtree.Dim) int {
	p := recordPlane{r, d}
	return kdtree.Partition(p, kdtree.MedianOfRandoms(p, 100))
}

type recordPlane struct {
	records
	kdtree.Dim
}

func (p recordPlane) Less(i, j int) bool {
	return p.records[i].place[p.Dim] < p.records[j].place[p.Dim]
}
func (p recordPlane) Swap(i, j int) { p.records[i], p.records[j] = p.records[j], p.records[i] }

func (p recordPlane) Slice(start, end int) kdtree.SortSlicer {
	return recordPlane{p.records[start:end], p.Dim}
}
