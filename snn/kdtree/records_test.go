package kdtree

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	gonum "gonum.org/v1/gonum/spatial/kdtree"
)

// A record's Style says how it computes its distance.
type record struct {
	At    Point
	ID    int
	Style string
}

func (r record) Dims() int                           { return len(r.At) }
func (r record) Compare(c Comparable, d Dim) float64 { return r.At[d] - c.(record).At[d] }
func (r record) Coordinates() []float64              { return r.At }

func (r record) Distance(c Comparable) (sum float64) {
	for j, x := range slices.Backward(c.(record).At) {
		switch gap := x - r.At[j]; r.Style {
		case "float32":
			sum = float64(float32(sum) + float32(gap)*float32(gap))
		case "hypot":
			sum = math.Pow(math.Hypot(math.Sqrt(sum), gap), 2)
		case "weighted":
			sum += gap * gap * float64(j+1)
		case "a floor for some":
			sum += max(gap*gap, 0.5*float64(c.(record).ID%301/300))
		default:
			sum += gap * gap
		}
	}
	return sum
}

type records []record

func (r records) Index(i int) Comparable         { return r[i] }
func (r records) Len() int                       { return len(r) }
func (r records) Slice(start, end int) Interface { return r[start:end] }

func (r records) Pivot(d Dim) int {
	slices.SortFunc(r, func(a, b record) int {
		return int(math.Copysign(math.Ceil(math.Abs(a.Compare(b, d))), a.Compare(b, d)))
	})
	return len(r) / 2
}

func makeRecords(points Points, style string) (all records) {
	for id, p := range points {
		all = append(all, record{p, id, style})
	}
	return all
}

// compareRecords compares distances with the brute force, which gonum's tree itself misses by its pruning where they round.
func compareRecords(t *testing.T, tree *Tree, all records, q record) {
	t.Helper()
	var want []float64
	for _, r := range all {
		want = append(want, q.Distance(r))
	}
	slices.Sort(want)
	if found, d := tree.Nearest(q); d != want[0] || q.Distance(found) != d {
		t.Fatalf("Nearest(%v) = %v, %v; want %v", q, found, d, want[0])
	}
	limit := want[min(20, len(want)-1)]
	within := len(slices.DeleteFunc(slices.Clone(want), func(d float64) bool { return d > limit }))
	ten, near, own := NewNKeeper(10), NewDistKeeper(limit), NewDistKeeper(limit)
	for i, c := range []struct {
		keeper Keeper
		heap   *Heap
		count  int
	}{{ten, &ten.Heap, min(10, len(want))}, {near, &near.Heap, within}, {struct{ *DistKeeper }{own}, &own.Heap, within}} {
		tree.NearestSet(c.keeper, q)
		if !slices.EqualFunc(*c.heap, want[:c.count], func(got ComparableDist, d float64) bool { return got.Dist == d && q.Distance(got.Comparable) == d }) {
			t.Fatalf("keeper %d at %v: got %v, want %v", i, q, *c.heap, want[:c.count])
		}
	}
}

func TestRecords(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, style := range []string{"backwards", "float32", "hypot", "weighted"} {
		for _, size := range [][2]int{{1, 2}, {400, 3}, {490, 8}} {
			n, dim := size[0], size[1]
			all := makeRecords(makePoints(n+50, dim, func() float64 { return 0.1 * float64(rng.IntN(7)) }), style)
			tree := New(slices.Clone(all[:n]), false)
			for i, q := range all[n:] {
				if style != "weighted" || n > 1 || i > 5 { // one point cannot show that a declaration is untrue
					compareRecords(t, tree, all[:n+i], q)
				}
				tree.Insert(q, false)
			}
			if byGonum := tree.Root.nodes != nil; byGonum != (style == "weighted") {
				t.Errorf("%s, %v: searched by gonum's tree: %t", style, size, byGonum)
			}
		}
	}
}

func TestASearchFindsADeclarationUntrue(t *testing.T) {
	all := makeRecords(makePoints(301, 2, rand.New(rand.NewPCG(6, 6)).Float64), "a floor for some")
	tree := New(slices.Clone(all), false)
	if compareRecords(t, tree, all, all[300]); tree.Root.nodes == nil {
		t.Error("gonum's tree did not take over")
	}
}

func TestAnyOrderOfInsertion(t *testing.T) {
	for name, coordinate := range map[string]func(i int) float64{
		"rising": func(i int) float64 { return float64(i) }, "shrinking": func(i int) float64 { return math.Pow(0.9, float64(i)) },
		"copies, and a few others": func(i int) float64 { return float64(i%50/49) / float64(i+1) },
	} {
		tree, all := new(Tree), records{}
		for i := range 3000 {
			all = append(all, record{Point{coordinate(i), -coordinate(i)}, i, name})
			if tree.Insert(all[i], false); i%97 == 0 {
				compareRecords(t, tree, all, all[i/2])
			}
		}
		if found, _ := tree.Nearest(all[2]); found.(record).ID != 2 && name[0] != 'c' || found.(record).ID != 0 && name[0] == 'c' {
			t.Errorf("%s: got %v, which is not the first of the nearest", name, found)
		}
	}
}

func TestGob(t *testing.T) {
	gob.Register(record{})
	type saved struct {
		*Tree
		Name string
	}
	points := makePoints(100, 3, rand.New(rand.NewPCG(7, 7)).Float64)
	for name, tree := range map[string]*Tree{
		"points": New(points, true), "records": New(makeRecords(points, ""), false), "gonum's": New(makeRecords(points, "weighted"), false),
	} {
		var data bytes.Buffer
		var back saved
		if err := gob.NewEncoder(&data).Encode(saved{tree, name}); err != nil {
			t.Fatal(err)
		}
		if err := gob.NewDecoder(&data).Decode(&back); err != nil || back.Name != name || back.Len() != 100 || count(back.Tree, nil) != 100 {
			t.Fatalf("%s came back as %+v, %v", name, back, err)
		}
		if name == "points" {
			compare(t, back.Tree, gonum.New(slices.Clone(points), true), Point{2, 0, 0}, points[0])
			continue
		}
		first, _ := back.Nearest(record{At: points[0]})
		compareRecords(t, back.Tree, makeRecords(points, first.(record).Style), first.(record))
	}
}

func TestJSONIsGonums(t *testing.T) {
	for _, points := range []Points{{}, {{1, 2}}} {
		for _, bounding := range []bool{false, true} {
			got, err := json.Marshal(New(points, bounding))
			want, _ := json.Marshal(gonum.New(points, bounding))
			if err != nil || !bytes.Equal(got, want) {
				t.Errorf("got %s, %v; want %s", got, err, want)
			}
			if err, wantErr := json.Unmarshal(got, new(Tree)), json.Unmarshal(want, new(gonum.Tree)); (err == nil) != (wantErr == nil) {
				t.Errorf("reading %s gives %v, and with gonum %v", got, err, wantErr)
			}
		}
	}
}
