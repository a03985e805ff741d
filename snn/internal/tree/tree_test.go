package tree

import (
	"math/rand/v2"
	"slices"
	"testing"
)

var sizes = []int{1, 63, 64, 65, FramePoints, FramePoints + 1, FanOut * FramePoints, 2*FanOut*FramePoints + 70}

// eachChild visits every node but the root, as child i of its parent.
func eachChild(s Shape, visit func(parent Node, i, from, to int)) {
	for level := range s.Root().Level {
		for index := range s.Nodes(level) {
			from, to := s.Span(Node{level, index})
			visit(Node{level + 1, index / FanOut}, index%FanOut, from, to)
		}
	}
}

func TestChildrenTileTheirParents(t *testing.T) {
	for _, n := range sizes {
		shape, points, children := Shape{n}, map[Node]int{}, map[Node]uint16{}
		eachChild(shape, func(parent Node, i, from, to int) {
			points[parent] += to - from
			children[parent] |= 1 << i
		})
		for parent, count := range points {
			if from, to := shape.Span(parent); to-from != count || shape.Children(parent) != children[parent] {
				t.Errorf("%d points: %+v has %d under children %b, want %d under %b", n, parent, to-from, shape.Children(parent), count, children[parent])
			}
		}
		if points[shape.Root()] != n {
			t.Errorf("the root has %d of %d points", points[shape.Root()], n)
		}
	}
}

// Every version is checked at the end, after the later ones were made from it.
func TestLiveAgreesWithAList(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	for _, n := range sizes {
		versions, lists := []Live{{Shape: Shape{n}}}, [][]bool{slices.Repeat([]bool{true}, n)}
		for round, span := range [][2]int{{0, 0}, {n - 70, n}, {n / 8, n / 2}, {0, FanOut * FramePoints}, {0, n}} {
			list := slices.Clone(lists[round])
			var positions []int
			for at, live := range list {
				if live && (at >= span[0] && at < span[1] || rng.IntN(50) == 0) {
					positions, list[at] = append(positions, at), false
				}
			}
			versions, lists = append(versions, versions[round].Without(positions)), append(lists, list)
		}
		for round, l := range versions {
			before := make([]int, n+1)
			for at, live := range lists[round] {
				if before[at+1] = before[at]; live {
					before[at+1]++
				}
				if l.Has(at) != live {
					t.Fatalf("%d points, round %d: Has(%d) is %v", n, round, at, !live)
				}
			}
			if l.Len() != before[n] || l.Count(l.Root()) != before[n] || l.Mask(l.Blocks()-1)>>((n-1)%BlockSize) > 1 {
				t.Fatalf("%d points, round %d: %d are live, want %d and none past the end", n, round, l.Len(), before[n])
			}
			eachChild(l.Shape, func(parent Node, i, from, to int) {
				child, want := parent.Child(i), before[to]-before[from]
				if empty := l.Empty(parent)>>i&1 != 0; empty != (want == 0) || child.Level > 0 && l.Count(child) != want {
					t.Fatalf("%d points, round %d: %+v is not seen to have %d live points", n, round, child, want)
				}
			})
		}
	}
}

func TestTiesAgreeWithThePoints(t *testing.T) {
	const dim = 2
	rng := rand.New(rand.NewPCG(2, 7))
	for _, n := range sizes {
		for _, run := range []int{1, BlockSize, 3*BlockSize - 1, 2 * FramePoints, FanOut * FramePoints, n} {
			shape, rows, ids := Shape{n}, make([]float32, n*dim), make([]int64, n)
			for at, id := range rng.Perm(n) {
				rows[at*dim+1], ids[at] = float32(at/run), int64(id)
			}
			ties := NewTies(shape)
			for frame := range shape.Nodes(1) {
				Examine(ties, Node{1, frame}, rows, ids)
			}
			Finish(ties, rows, ids)
			if want := n >= BlockSize && run >= BlockSize; ties.HasCopies != want {
				t.Errorf("%d points in runs of %d: HasCopies is %v", n, run, !want)
			}
			eachChild(shape, func(parent Node, i, from, to int) {
				previous, _ := shape.Span(parent.Child(max(i-1, 0)))
				uniform, same, got := from/run == (to-1)/run, i > 0 && previous/run == (to-1)/run, ties.Copies(parent)
				if got.Uniform>>i&1 != 0 != uniform || got.Same>>i&1 != 0 != same || ties.LowestID(parent.Child(i)) != slices.Min(ids[from:to]) {
					t.Fatalf("%d points in runs of %d: child %d of %+v is wrong, in %b or its lowest id", n, run, i, parent, got)
				}
			})
		}
	}
}
