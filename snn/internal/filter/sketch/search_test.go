package sketch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/basis"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/metric"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// shape makes coordinate j of point i.
type shape func(rng *rand.Rand, i, j int) float64

func flat(rng *rand.Rand, _, _ int) float64     { return rng.Float64() }
func decaying(rng *rand.Rand, _, j int) float64 { return rng.NormFloat64() / float64(1+j) }

// farDiagonals are two short pieces of line, which the basis has to turn, so that all rounding counts in full.
func farDiagonals(_ *rand.Rand, i, j int) float64 {
	return float64(i%3/2)*1e3*float64(1+j%3) + rand.New(rand.NewPCG(uint64(i), 9)).Float64()*float64(1+j%7)
}

type fixture struct {
	*Filter
	in *filter.Input[float64]
	filter.Stage
	// maybe and sure have each query's hits, by block.
	maybe, sure [2 * mostLanes]map[int32]uint64
}

func newFixture(n, dim int, value shape) *fixture {
	rng, rows := rand.New(rand.NewPCG(8, 5)), make([]float64, n*dim)
	for at := range rows {
		rows[at] = value(rng, at/dim, at%dim)
	}
	points := normalize.NewPoints(&metric.Space{Descriptor: metric.Euclidean, Dim: dim}, rows, 1, false)
	points.Bound()
	in := &filter.Input[float64]{Points: points, Rows: make([]float64, n*dim), IDs: make([]int64, n), Order: make([]int32, n)}
	return &fixture{Filter: Build(in).Filter.(*Filter), in: in}
}

func (f *fixture) Settle(hits []kernel.Hit) {
	for _, hit := range hits {
		f.maybe[hit.Query][hit.Block], f.sure[hit.Query][hit.Block] = hit.Maybe, hit.Sure
	}
}

func (f *fixture) row(position int) []float64 { return f.in.Row(int(f.in.Order[position])) }

func apart[T kernel.Float](x, y []T) float64 {
	var squares float64
	for j := range x {
		squares += (float64(x[j]) - float64(y[j])) * (float64(x[j]) - float64(y[j]))
	}
	return math.Sqrt(squares)
}

// load makes a query of the first position of each pair, whose boundary the second is on.
func (f *fixture) load(pairs ...[2]int) *searcher {
	queries := &filter.Queries{Stride: tree.RoundUp(f.in.Space.Dim, 16)}
	queries.Coordinates = make([]float32, len(pairs)*queries.Stride)
	for i, pair := range pairs {
		squares, _ := normalize.Row(f.in.Points, 0, queries.Row(i), f.row(pair[0]))
		r := f.in.Length(apart(f.row(pair[0]), f.row(pair[1])))
		queries.Probes = append(queries.Probes, filter.Probe{Norm: math.Sqrt(squares), Outer: r, Inner: r * (1 - 1e-12)})
		f.maybe[i], f.sure[i] = map[int32]uint64{}, map[int32]uint64{}
	}
	s := f.Load(new(memory.Cache), queries, &filter.Sink{Stage: f, Hits: make([]kernel.Hit, 0, filter.HitRoom)}).(*searcher)
	for i := range pairs {
		s.SetRadius(int32(i))
	}
	return s
}

// TestRadiiAllowForRounding measures between computed sketches, since their codes' much larger
// errors would hide these.
func TestRadiiAllowForRounding(t *testing.T) {
	f := newFixture(smallPoints+1, leadTierWidth, farDiagonals)
	if len(f.tiers) != 2 || f.tiers[1].projection != nil {
		t.Fatal("want a lead tier and a whole one")
	}
	for i := range f.Points - 3 {
		s := f.load([2]int{i, i + 3}, [2]int{i + 3, i})
		q, x, l := s.leads[:basis.Panel], s.leads[basis.Panel:], &s.limits[0]
		if d := apart(x[:f.Dims], q[:f.Dims]); d*d > float64(l.ball.Outer) {
			t.Fatalf("point %d is %v away on the boxes' axes, past the ball's %v", i, d*d, l.ball.Outer)
		}
		for j, d := range []float64{apart(x, q), apart(s.queries.Row(0), s.queries.Row(1))} {
			if d > l.tiers[j].outer || d < l.tiers[j].inner {
				t.Fatalf("point %d is on the boundary, but %v away in tier %d, whose radii are %+v", i, d, j, l.tiers[j])
			}
		}
	}
}

func TestEveryTierKeepsTheBoundary(t *testing.T) {
	for _, c := range []struct {
		name            string
		n, dim          int
		shape           shape
		tiers           int
		rowCodes, cells bool
	}{
		{name: "whole", n: 2500, dim: 20, shape: flat, tiers: 1},
		{name: "lead and whole", n: 1100, dim: 100, shape: flat, tiers: 2},
		{name: "several cells", n: 2500, dim: 70, shape: farDiagonals, tiers: 2, cells: true},
		{name: "lead and row codes", n: 1500, dim: 100, shape: decaying, tiers: 1, rowCodes: true},
		{name: "wide", n: wideTierPoints, dim: wideTierWidth, shape: decaying, tiers: 2, rowCodes: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && c.n*c.dim > 200_000 {
				t.Skip("large")
			}
			f, rng := newFixture(c.n, c.dim, c.shape), rand.New(rand.NewPCG(2, 5))
			cells := slices.ContainsFunc(f.cells, func(cells []cell) bool { return len(cells) > 1 })
			if len(f.tiers) != c.tiers || (f.rowCodes != nil) != c.rowCodes || c.cells && !cells {
				t.Fatalf("built %d tiers; row codes: %v; several cells: %v", len(f.tiers), f.rowCodes != nil, cells)
			}
			var scanned [maxTiers]bool
			for range 50 {
				pairs := make([][2]int, kernel.ScanLanes)
				for i := range pairs {
					at := rng.IntN(c.n - 1)
					pairs[i] = [2]int{at, []int{at, at + 1, rng.IntN(c.n)}[rng.IntN(3)]}
				}
				s := f.load(pairs...)
				s.Search([]int32{0, 1, 2, 3}, f.Root())
				s.sink.Flush()
				for i, pair := range pairs {
					block, bit := int32(pair[1]/tree.BlockSize), uint64(1)<<(pair[1]%tree.BlockSize)
					if f.maybe[i][block]&bit == 0 || f.sure[i][block]&bit != 0 {
						t.Fatalf("from position %d, %d is on the boundary but was decided", pair[0], pair[1])
					}
				}
				for i := range f.tiers {
					scanned[i] = scanned[i] || s.lanes[i][0] != kernel.Lane{}
				}
			}
			if slices.Contains(scanned[:c.tiers], false) {
				t.Errorf("scanned only the tiers %v", scanned[:c.tiers])
			}
		})
	}
}

// Lanes that go as a tile also scan the blocks that only the others asked for.
func TestTileOfLanesAgreesWithSingleLanes(t *testing.T) {
	f := newFixture(tree.FramePoints, 20, flat)
	s := f.load([2]int{0, 1000}, [2]int{300, 900}, [2]int{600, 100}, [2]int{1000, 0})
	visits := []visit{{0, 0xfffe}, {1, 0xffef}, {2, 0xfdff}, {3, 0x7fff}}
	s.scanFrame(slices.Clone(visits), 0)
	together := slices.Clone(s.sink.Hits)
	for i, v := range visits {
		if s.lanes[0][i].Live&^v.children == 0 {
			t.Errorf("lane %d did not go in a tile", i)
		}
	}
	s.sink.Hits = s.sink.Hits[:0]
	for _, v := range visits {
		s.scanFrame([]visit{v}, 0)
	}
	if !slices.Equal(together, s.sink.Hits) {
		t.Errorf("a tile found %v, and single lanes %v", together, s.sink.Hits)
	}
}

func TestTheCommonGridIsForFramesAsLargeAsTheirPart(t *testing.T) {
	for want, shape := range map[bool]shape{true: flat, false: farDiagonals} {
		f := newFixture(2500, 20, shape)
		for frame, cells := range f.cells {
			if got := cells[0].grids[0].Common; got != want {
				t.Errorf("frame %d: common is %v, want %v", frame, got, want)
			}
		}
	}
}

func TestSweepAgreesWithSingleLanes(t *testing.T) {
	for _, shape := range []shape{flat, decaying} { // on the common grid, and on each frame's own
		f, rng := newFixture(5000, 20, shape), rand.New(rand.NewPCG(3, 5))
		pairs, visits := make([][2]int, mostLanes+7), []visit(nil)
		for i := range pairs {
			if pairs[i] = [2]int{rng.IntN(f.Points), rng.IntN(f.Points)}; i != 5 {
				visits = append(visits, visit{int32(i), tree.EveryChild &^ (1 << (i % 40))})
			}
		}
		s := f.load(pairs...)
		for frame := range 4 {
			s.queries.Probes[frame].Outer /= 2
			s.queries.Probes[frame].Inner /= 2
			s.SetRadius(int32(frame))
			s.sink.Hits = s.sink.Hits[:0]
			s.scanFrame(visits, frame)
			swept := slices.Clone(s.sink.Hits)
			s.sink.Hits = s.sink.Hits[:0]
			for _, v := range visits {
				s.scanFrame([]visit{v}, frame)
			}
			slices.SortStableFunc(swept, func(a, b kernel.Hit) int { return int(a.Query - b.Query) }) // from cell by cell
			if s.sweep.grids[0] == nil || len(swept) == 0 || !slices.Equal(swept, s.sink.Hits) {
				t.Errorf("frame %d: a sweep found %d hits, and single lanes %d, or they differ", frame, len(swept), len(s.sink.Hits))
			}
		}
	}
}

func TestNibblesKeepTheBoundaryAndSpareTheWholeTier(t *testing.T) {
	if !kernel.HasNibbles() || testing.Short() {
		t.Skip("large, and only for kernels with dot products")
	}
	f, rng := newFixture(32*tree.FramePoints, 100, flat), rand.New(rand.NewPCG(4, 5))
	for range 20 {
		pair := [2]int{rng.IntN(f.Points), 0}
		for position, least := 0, math.Inf(1); position < 1000; position++ {
			if d := apart(f.row(pair[0]), f.row(position)); d > 0 && d < least {
				pair[1], least = position, d
			}
		}
		s := f.load(pair)
		s.Search([]int32{0}, f.Root())
		s.sink.Flush()
		if f.maybe[0][int32(pair[1]/tree.BlockSize)]>>(pair[1]%tree.BlockSize)&1 == 0 || s.nibblePass.gain <= 0 {
			t.Fatalf("from position %d, %d is on the boundary; hits %x, gain %d", pair[0], pair[1], f.maybe[0], s.nibblePass.gain)
		}
	}
}
