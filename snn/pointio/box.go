package pointio

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// box is the cell of a simulation.
type box struct {
	vectors  [3][3]float64
	periodic [3]bool
	// axes are the fields of x, y and perhaps z.
	axes []int
}

// apply sets p's Period or Cell, if its coordinates are those of the box. None has a magnitude above largest.
func (b *box) apply(p *Points, largest float64) {
	if b.periodic == [3]bool{} {
		return
	}
	order := make([]int, p.Dim)
	for j, column := range p.Columns {
		order[j] = slices.Index(b.axes, column.Number-1)
	}
	upright := true
	for i, v := range b.vectors {
		upright = upright && (!b.periodic[i] || v[i] > 0 && v[(i+1)%3] == 0 && v[(i+2)%3] == 0)
	}
	flat := b.vectors[0][2] == 0 && b.vectors[1][2] == 0 && (!b.periodic[2] || b.vectors[2][0] == 0 && b.vectors[2][1] == 0)
	switch {
	case upright && !slices.Contains(order, -1):
		for _, i := range order {
			p.Period = append(p.Period, b.vectors[i][i]*float64(oneIf(b.periodic[i])))
		}
	case slices.Equal(order, []int{0, 1, 2}) || slices.Equal(order, []int{0, 1}) && flat && b.periodic[0] && b.periodic[1]:
		b.stretchOpenAxes(largest)
		for _, v := range b.vectors[:p.Dim] {
			p.Cell = append(p.Cell, v[:p.Dim]...)
		}
	default:
		p.note(remark("the file's periodic cell does not go with the chosen columns, and is not used"))
	}
}

// stretchOpenAxes makes each open vector so long, and so square to the others, that no image along it is ever near.
func (b *box) stretchOpenAxes(largest float64) {
	size := largestOf(largest, slices.Concat(b.vectors[0][:], b.vectors[1][:], b.vectors[2][:]))
	var taken []r3.Vec
	for i, v := range b.vectors {
		if b.periodic[i] {
			taken = append(taken, r3.Vec{X: v[0], Y: v[1], Z: v[2]})
		}
	}
	for i := range b.vectors {
		if b.periodic[i] {
			continue
		}
		others := taken[1:]
		if len(others) == 0 {
			others = []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}
		}
		var normal r3.Vec
		for _, other := range others {
			if cross := r3.Cross(taken[0], other); r3.Norm(cross) > r3.Norm(normal) {
				normal = cross
			}
		}
		if normal != (r3.Vec{}) { // or else the cell is singular, and an index will say so
			normal = r3.Scale(1024*size, r3.Unit(normal))
		}
		b.vectors[i], taken = [3]float64{normal.X, normal.Y, normal.Z}, append(taken, normal)
	}
}

func largestOf(largest float64, values []float64) float64 {
	for _, v := range values {
		if math.Abs(v) > largest {
			largest = math.Abs(v)
		}
	}
	return largest
}
