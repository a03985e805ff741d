package direct

import (
	"math"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/order"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// shortlist is a tile's memory for finding k nearest, 16 queries at a time.
type shortlist struct {
	kernel.Shortlist
	// visited has the blocks that have been tested. A key's tag is a place in it, and a point of that block.
	visited []int32
	home    int
	// patience is how many more blocks may be looked at before the queries are left to go one by one.
	patience  int
	numbers   [tree.BlockSize]int32
	spare     [tree.BlockSize]float32
	columns   [kernel.BallDims][]float32
	positions [kernel.MaxShortlist]int32
}

const (
	tagMask    = 1<<kernel.TagBits - 1
	mostVisits = 1 << kernel.TagBits / tree.BlockSize
)

func (t *tile[F, S]) Shortlist(k int, take func(query int, positions []int32, beyond float64)) {
	if rounded, ok := any(t).(*tile[float32, float32]); ok {
		shortlistAll(rounded, k, take)
	}
}

func shortlistAll(t *tile[float32, float32], k int, take func(query int, positions []int32, beyond float64)) {
	if t.shortlist == nil {
		t.shortlist = new(shortlist)
	}
	s, count := t.shortlist, t.queries.Len
	// Queries that are next to each other touch fewer blocks between them.
	table := order.Table[float32]{Columns: s.columns[:t.Dims], Rows: s.numbers[:count]}
	copy(table.Rows, framePositions[:])
	for j := range table.Columns {
		table.Columns[j] = t.centers[j][:count]
	}
	for size := tree.BlockSize; size > kernel.Lanes; size /= 2 {
		for from := 0; from+size/2 < count; from += size {
			table.Divide(from, from+size/2, min(from+size, count), s.spare[:])
		}
	}
	var periods float64
	for _, period := range t.ball.Period[:t.Dims] {
		if period <= math.MaxFloat32 {
			periods += float64(period) * (1 + normalize.Roundoff)
		}
	}
	for first := 0; first < count; first += kernel.Lanes {
		lanes := min(kernel.Lanes, count-first)
		if !fillShortlist(t, k+1, first, lanes) {
			continue
		}
		for lane, query := range s.numbers[first:][:lanes] {
			for i := range k {
				tag := s.Keys[i][lane] & tagMask
				s.positions[i] = s.visited[tag/tree.BlockSize]*tree.BlockSize + tag%tree.BlockSize
			}
			// Every other point has a sum, or is in a box with a sum, of at least the last key without its tag.
			least := float64(math.Float32frombits(uint32(s.Keys[k][lane] &^ tagMask)))
			if t.norm == kernel.Squares {
				least = math.Sqrt(least)
			}
			take(int(query), s.positions[:k], least*(1-filter.BallOperations*normalize.Roundoff)-t.margin(normalize.Roundoff, t.longest, least, periods))
		}
	}
}

// fillShortlist reports whether it found the least keys of some queries without looking too far.
func fillShortlist(t *tile[float32, float32], size, first, lanes int) bool {
	s := t.shortlist
	var middle [kernel.BallDims]float32
	for j := range t.Dims {
		for i := copy(s.Centers[j][:], t.centers[j][first:][:lanes]); i < kernel.Lanes; i++ {
			s.Centers[j][i] = s.Centers[j][0]
		}
		t.ball.Center[j], t.ball.Upper[j] = kernel.Bounds(&t.centers[j], (1<<lanes-1)<<first)
		middle[j] = (t.ball.Center[j] + t.ball.Upper[j]) / 2
	}
	var home [1]int32
	order.Homes(home[:], t.cuts, middle[:], 0, t.Blocks())
	t.sink.Expect(home[0])
	s.Reset(size)
	s.visited, s.home, s.patience, t.ball.Inner = s.visited[:0], int(home[0]), 4*mostVisits, -1
	return offerBlock(t, s.home) && offerUnder(t, t.Root()) && t.ball.Outer <= math.MaxFloat32
}

func offerUnder(t *tile[float32, float32], node tree.Node) bool {
	var near [tree.FanOut]float32
	left, _ := kernel.Boxes(&near, &t.ball, t.Under(node))
	for left = t.sink.Keep(filter.WholeTile, node, left&t.Children(node)); left != 0; {
		i := kernel.Least(&near, left)
		switch child := node.Child(i); {
		case near[i] > t.ball.Outer*(1+0x1p-16)+0x1p-120: // then so are the others, though Least rounds
			return true
		case child.Level > 0 && !offerUnder(t, child), child.Level == 0 && child.Index != t.shortlist.home && !offerBlock(t, child.Index):
			return false
		}
		left &^= 1 << i
	}
	return true
}

// offerBlock shrinks the ball to the greatest last key, and reports whether the search may go on.
func offerBlock(t *tile[float32, float32], block int) bool {
	s := t.shortlist
	for j := range t.Dims {
		t.around.Center[j], t.around.Upper[j] = t.Get(tree.Over(block, 0), j)
	}
	worst, tested := s.Offer(&t.around, t.columns[block*tree.BlockSize:], t.stride, t.sink.Live(int32(block)), int32(len(s.visited)*tree.BlockSize))
	if s.patience--; tested {
		s.visited = append(s.visited, int32(block))
		t.sink.Work.Blocks += kernel.Lanes
	}
	const infinity = 0x7f800000
	t.ball.Outer = math.Float32frombits(uint32(min(worst, infinity)))
	return s.patience > 0 && len(s.visited) < mostVisits
}
