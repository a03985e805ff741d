package buckets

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
		var gap float64
		if x < lo[j] {
			gap = lo[j] - x
		} else if x > hi[j] {
			gap = x - hi[j]
		}
		square += gap * gap
	}
	return square
}

func (l *leaf) search(q []float64, limit float64, v Visitor) float64 {
	for i, id := range l.ids {
		var square float64
		for j, x := range l.rows[i*len(q):][:len(q)] {
			gap := q[j] - x
			square += gap * gap
		}
		more := square <= limit
		if more {
			limit, more = v.Visit(int(id), square)
		}
		if l.copies && !more {
			break
		}
	}
	return limit
}
