// Package lattice is the geometry of a periodic cell of two or three dimensions, however skewed.
//
// It works with a reduced basis of the same lattice, whose vectors are short and nearly orthogonal. In the
// frame of their Gram-Schmidt directions, an upright box, the brick, tiles space as the cell does.
//
// Every product is converted to float64, which forbids fusing it: all processors get the same bits.
package lattice

import "math"

// Vector is a point or a displacement. In two dimensions its last element is 0.
type Vector = [3]float64

// Lattice is a cell, and what is derived from it.
type Lattice struct {
	Dim int
	// Cell has the vectors as they were given, row by row.
	Cell []float64
	// Size is the sum of the reduced vectors' lengths, and Thinnest the brick's shortest side. No two images
	// of a point are closer than that.
	Size, Thinnest float64

	// Reduced vector i is basis[i], or turned[i] in the brick's frame, where its later elements are 0 and its
	// own is the brick's side. It is steps[i][j] times the cell's vector j, summed over j.
	basis, turned, steps [3]Vector
	// frame has the brick's axes.
	frame [3]Vector
}

// Error bounds how far rounding moves a distance, between wrapped points or between their places in the brick.
// docs/design.md adds it up.
func (l *Lattice) Error() float64 { return 0x1p-42 * l.Size }

// MaxCoordinate is the magnitude past which float64 no longer says where in the cell a point is.
func (l *Lattice) MaxCoordinate() float64 { return 0x1p48 * l.Thinnest }

// Covering is a distance that no two points are farther apart than: half the brick's diagonal.
func (l *Lattice) Covering() float64 {
	sides := Vector{l.turned[0][0], l.turned[1][1], l.turned[2][2]}
	return math.Sqrt(dot(&sides, &sides)) / 2
}

func dot(a, b *Vector) float64 { return float64(a[0]*b[0]) + float64(a[1]*b[1]) + float64(a[2]*b[2]) }

// subtract takes n times b from a.
func subtract(a *Vector, n float64, b *Vector) {
	a[0], a[1], a[2] = a[0]-float64(n*b[0]), a[1]-float64(n*b[1]), a[2]-float64(n*b[2])
}

// round is math.RoundToEven for magnitudes below 2⁵¹, without its branches.
func round(x float64) float64 { return x + 0x1.8p52 - 0x1.8p52 }

func (l *Lattice) turn(p *Vector) Vector {
	return Vector{dot(p, &l.frame[0]), dot(p, &l.frame[1]), dot(p, &l.frame[2])}
}

// Wrap moves a point that is over four bricks from the origin to an image near it. Leaving the others as
// they are keeps their differences as exact as on open axes.
func (l *Lattice) Wrap(p *Vector) {
	for i := range l.Dim {
		if math.Abs(dot(p, &l.frame[i])) <= 4*l.turned[i][i] {
			continue
		}
		for i := l.Dim - 1; i >= 0; i-- {
			n := round(dot(p, &l.frame[i]) / l.turned[i][i])
			for j := range p {
				p[j] = math.FMA(-n, l.basis[i][j], p[j])
			}
		}
		return
	}
}

// Place returns the image of a wrapped point that is in the brick around the origin, in the brick's frame.
func (l *Lattice) Place(p *Vector) Vector {
	place := l.turn(p)
	for i := l.Dim - 1; i >= 0; i-- {
		subtract(&place, round(place[i]/l.turned[i][i]), &l.turned[i])
	}
	return place
}

// Shorten turns the difference of two wrapped points into its shortest image. Negating one negates the other.
//
// The basis is so well reduced that the squares of the brick's earlier sides sum to under four times that
// of a later one. The nearest lattice point is therefore in one of the two nearest planes, and there on
// one of the two nearest lines: the third nearest costs more than anything within the nearest can.
func (l *Lattice) Shorten(d *Vector) {
	if dot(d, d) <= 0.24*l.Thinnest*l.Thinnest {
		return
	}
	turned, least := l.turn(d), math.Inf(1)
	var best Vector
	planes := [2]float64{}
	if l.Dim == 3 {
		planes = twoNearest(turned[2] / l.turned[2][2])
	}
	for _, plane := range planes[:l.Dim-1] {
		inPlane := turned
		subtract(&inPlane, plane, &l.turned[2])
		for _, line := range twoNearest(inPlane[1] / l.turned[1][1]) {
			rest := inPlane
			subtract(&rest, line, &l.turned[1])
			point := round(rest[0] / l.turned[0][0])
			subtract(&rest, point, &l.turned[0])
			if squares := dot(&rest, &rest); squares < least {
				least, best = squares, Vector{point, line, plane}
			}
		}
	}
	for i := l.Dim - 1; i >= 0; i-- {
		subtract(d, best[i], &l.basis[i])
	}
}

func twoNearest(x float64) [2]float64 {
	nearest := round(x)
	if x == nearest {
		return [2]float64{nearest, nearest}
	}
	return [2]float64{nearest, nearest + math.Copysign(1, x-nearest)}
}

// AppendShifts appends the lattice vectors other than zero, in the brick's frame, by which a query in a box
// must also be moved for every point of the brick that is within reach to be met at its nearest image.
// That image is at most a side away on each axis (see Shorten), so they are few whatever the reach.
func (l *Lattice) AppendShifts(dst []Vector, lo, hi *Vector, reach float64) []Vector {
	inside := true
	for i := range l.Dim {
		inside = inside && max(hi[i], -lo[i])+reach+l.Error() < l.turned[i][i]/2
	}
	if inside {
		return dst
	}
	return l.appendShifts(dst, lo, hi, Vector{}, l.Dim-1, reach*reach)
}

// appendShifts goes on from an axis down, with what the later axes have left of the reach's square.
func (l *Lattice) appendShifts(dst []Vector, lo, hi *Vector, shift Vector, axis int, left float64) []Vector {
	side := l.turned[axis][axis]
	half := side/2 + l.Error()
	limit := half + min(math.Sqrt(left), side+l.Error())
	for n := math.Ceil((-limit - hi[axis] - shift[axis]) / side); lo[axis]+shift[axis]+n*side <= limit; n++ {
		moved := shift
		subtract(&moved, -n, &l.turned[axis])
		if axis > 0 {
			gap := max(lo[axis]+moved[axis]-half, -half-hi[axis]-moved[axis], 0)
			dst = l.appendShifts(dst, lo, hi, moved, axis-1, max(left-gap*gap, 0))
		} else if moved != (Vector{}) {
			dst = append(dst, moved)
		}
	}
	return dst
}
