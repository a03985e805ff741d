package lattice

import "math"

// Images lists the periodic images of a displacement, in terms of the cell as it was given.
type Images struct {
	dim int
	// These are as in a Lattice. An open axis has zero vectors.
	cell, frame, turned, steps [3]Vector
}

// Images returns those of the lattice.
func (l *Lattice) Images() *Images {
	im := &Images{dim: l.Dim, frame: l.frame, turned: l.turned, steps: l.steps}
	for i := range l.Dim {
		copy(im.cell[i][:l.Dim], l.Cell[i*l.Dim:])
	}
	return im
}

// Upright returns the images of a box of up to three periods, with 0 for an open axis.
func Upright(period []float64) *Images {
	im := &Images{dim: len(period)}
	for i, length := range period {
		if length > 0 {
			im.cell[i][i], im.turned[i][i], im.frame[i][i], im.steps[i][i] = length, length, 1, 1
		}
	}
	return im
}

// Most bounds how many images Each visits for a given reach.
func (im *Images) Most(reach float64) float64 {
	count := 1.0
	for i := range im.dim {
		if side := im.turned[i][i]; side > 0 {
			count *= math.Floor(2*reach/side) + 1
		}
	}
	return count
}

// Bounds is about the images within reach of the difference of two points, whose coordinates are at most
// largest in magnitude. No element of their shifts exceeds shift. Slack bounds how far the rounding of Each,
// of Moved and of a norm can together move a distance: docs/design.md adds it up.
func (im *Images) Bounds(largest *Vector, reach float64) (shift, slack float64) {
	span, growth := reach, 1.0
	for i := range im.dim {
		if im.turned[i][i] > 0 {
			span += 2 * largest[i]
		}
	}
	for i := range im.dim {
		for k := 0; k < im.dim && im.turned[i][i] > 0; k++ {
			steps, row := math.Abs(im.steps[i][k]), &im.cell[k]
			shift += steps * 4 * span / im.turned[i][i]
			growth += steps * (math.Abs(row[0]) + math.Abs(row[1]) + math.Abs(row[2])) / im.turned[i][i]
		}
	}
	return shift, 0x1p-44*growth*span + 0x1p-1070
}

// Each calls visit with every shift that brings d within reach on each of the brick's axes, for as long as it returns true.
func (im *Images) Each(d *Vector, reach float64, visit func(shift Vector) bool) bool {
	at := Vector{dot(d, &im.frame[0]), dot(d, &im.frame[1]), dot(d, &im.frame[2])}
	return im.each(at, Vector{}, im.dim-1, reach, visit)
}

func (im *Images) each(at, shift Vector, axis int, reach float64, visit func(Vector) bool) bool {
	if axis < 0 {
		return visit(shift)
	}
	var first, last float64
	if side := im.turned[axis][axis]; side > 0 {
		first, last = math.Ceil((-reach-at[axis])/side), (reach-at[axis])/side
	}
	for n := first; n <= last; n++ {
		moved, shifted := at, shift
		subtract(&moved, -n, &im.turned[axis])
		subtract(&shifted, -n, &im.steps[axis])
		if !im.each(moved, shifted, axis-1, reach, visit) {
			return false
		}
	}
	return true
}

// Moved returns d plus a shift times the cell. It defines the displacement to an image.
func (im *Images) Moved(d Vector, shift *Vector) Vector {
	var by Vector
	for i := range im.dim {
		subtract(&by, -shift[i], &im.cell[i])
	}
	return Vector{d[0] + by[0], d[1] + by[1], d[2] + by[2]}
}
