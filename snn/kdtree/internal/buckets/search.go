package buckets

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
)

// Visitor receives the points of a search.
type Visitor interface {
	// Visit gets a point and its squared distance. It returns the square past which none is wanted from now on,
	// and whether it may want copies of this point that have higher ids.
	Visit(id int, square float64) (limit float64, copies bool)
}

// Search gives a visitor every point within the limit, near leaves first, and returns the last limit.
//
// Squares are summed as gonum's Point.Distance sums them. Rounding is monotone, so that to a box or a plane,
// summed alike, is no more than that to any point in or beyond it.
func (t *Tree) Search(q []float64, limit float64, v Visitor) float64 {
	return t.search(0, q[:t.dim], limit, v)
}

func (t *Tree) search(n int32, q []float64, limit float64, v Visitor) float64 {
	for {
		at := &t.nodes[n]
		if at.axis < 0 {
			return t.leaves[at.child].search(q, limit, v)
		}
		gap, near, far := q[at.axis]-at.split, at.child, at.child+1
		if gap > 0 {
			near, far = far, near
		}
		if limit = t.search(near, q, limit, v); gap*gap > limit || t.squareToBox(far, q) > limit {
			return limit
		}
		n = far
	}
}

func (t *Tree) squareToBox(n int32, q []float64) (square float64) {
	lo, hi := t.box(n)
	for j, x := range q {
		gap := min(x-lo[j], hi[j]-x, 0)
		square += gap * gap
	}
	return square
}

// search takes all squares before it looks at any, so that no branch waits for memory.
func (l *leaf) search(q []float64, limit float64, v Visitor) float64 {
	var squares [2 * leafSize]float64
	for from := 0; from < len(l.ids); from += len(squares) {
		ids := l.ids[from:min(from+len(squares), len(l.ids))]
		for near := within(squares[:len(ids)], q, l.rows[from*len(q):], limit); near != 0; near &= near - 1 {
			i := bits.TrailingZeros64(near)
			more := squares[i] <= limit
			if more {
				limit, more = v.Visit(int(ids[i]), squares[i])
			}
			if l.copies && !more {
				return limit
			}
		}
		if l.copies && squares[0] > limit {
			break
		}
	}
	return limit
}

// within sets the squares of some rows, and marks those up to the limit.
func within(squares, q, rows []float64, limit float64) (near uint64) {
	for i := range squares {
		var square float64
		if len(q) == 3 {
			row := (*[3]float64)(rows[3*i:])
			x, y, z := q[0]-row[0], q[1]-row[1], q[2]-row[2]
			square += x * x
			square += y * y
			square += z * z
		} else {
			for j, x := range rows[i*len(q):][:len(q)] {
				square += (q[j] - x) * (q[j] - x)
			}
		}
		squares[i], near = square, near|kernel.Bit(square <= limit)<<(i&63)
	}
	return near
}
