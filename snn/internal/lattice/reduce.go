package lattice

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
)

// These keep squares within float64, and Error below the brick's shortest side.
const (
	shortest, longest = 1e-100, 1e100
	maxAspect         = 1e12
)

var errSingular = errors.New("the cell is singular: its vectors lie in a plane or on a line")

// New returns the lattice of a cell of two or three rows, or says what is wrong with it.
func New(cell []float64, dim int) (*Lattice, error) {
	var given [3]Vector
	given[2][2] = 1
	for i, row := range slices.Collect(slices.Chunk(cell, dim)) {
		copy(given[i][:], row)
		switch largest := max(slices.Max(row), -slices.Min(row)); {
		case largest == 0:
			return nil, fmt.Errorf("the cell is singular: vector %d is zero", i+1)
		case !(largest >= shortest && largest <= longest):
			return nil, fmt.Errorf("the cell's vector %v is not from %v to %v long", row, shortest, longest)
		}
	}
	if singular(&given) {
		return nil, errSingular
	}
	l := &Lattice{Dim: dim, Cell: cell, Thinnest: math.Inf(1)}
	basis, steps := reduce(given[:dim])
	for i, orthogonal := range orthogonalize(basis) {
		l.basis[i], l.steps[i], l.frame[i] = basis[i].rounded(), steps[i].rounded(), orthogonal.rounded()
		length := math.Sqrt(dot(&l.frame[i], &l.frame[i]))
		for j := range dim {
			l.frame[i][j] /= length
		}
		for j := range i {
			l.turned[i][j] = dot(&l.basis[i], &l.frame[j])
		}
		l.turned[i][i] = length
		l.Size, l.Thinnest = l.Size+math.Sqrt(dot(&l.basis[i], &l.basis[i])), min(l.Thinnest, length)
	}
	if !(l.Size <= maxAspect*l.Thinnest) {
		return nil, fmt.Errorf("the cell is nearly singular: it is over %v times as long as it is thick", maxAspect)
	}
	return l, nil
}

// singular reports whether the volume is no more than the rounding of the cell's numbers could account for.
func singular(cell *[3]Vector) bool {
	volume, scale := new(big.Rat), new(big.Rat)
	a, b, c := exactly(cell[0]), exactly(cell[1]), exactly(cell[2])
	for i := range 3 {
		j, k := (i+1)%3, (i+2)%3
		even, odd := product(a[i], product(b[j], c[k])), product(a[i], product(b[k], c[j]))
		volume.Add(volume, even).Sub(volume, odd)
		scale.Add(scale, even.Abs(even)).Add(scale, odd.Abs(odd))
	}
	return product(volume.Abs(volume), big.NewRat(1<<50, 1)).Cmp(scale) <= 0
}

// reduce is the algorithm of Lenstra, Lenstra and Lovász, in exact arithmetic. With δ = 0.99, the square
// of each side of the brick is at least 0.74 times that of the side before.
func reduce(cell []Vector) (basis, steps []exact) {
	for i, row := range cell {
		var unit Vector
		unit[i] = 1
		basis, steps = append(basis, exactly(row)), append(steps, exactly(unit))
	}
	for k := 1; k < len(basis); {
		orthogonal := orthogonalize(basis)
		for j := k - 1; j >= 0; j-- {
			n := nearestWhole(basis[k].along(orthogonal[j]))
			basis[k], steps[k] = basis[k].minus(n, basis[j]), steps[k].minus(n, steps[j])
		}
		before, mu := orthogonal[k-1], basis[k].along(orthogonal[k-1])
		least := product(new(big.Rat).Sub(big.NewRat(99, 100), product(mu, mu)), before.dot(before))
		if orthogonal[k].dot(orthogonal[k]).Cmp(least) >= 0 {
			k++
			continue
		}
		basis[k-1], basis[k], steps[k-1], steps[k] = basis[k], basis[k-1], steps[k], steps[k-1]
		k = max(k-1, 1)
	}
	return basis, steps
}

// orthogonalize is Gram-Schmidt, without the scaling.
func orthogonalize(basis []exact) []exact {
	orthogonal := slices.Clone(basis)
	for i := range orthogonal {
		for _, earlier := range orthogonal[:i] {
			orthogonal[i] = orthogonal[i].minus(basis[i].along(earlier), earlier)
		}
	}
	return orthogonal
}

// exact is a vector of fractions, which are never changed.
type exact [3]*big.Rat

func exactly(v Vector) (e exact) {
	for j, x := range v {
		e[j] = new(big.Rat).SetFloat64(x)
	}
	return e
}

func (e exact) rounded() (v Vector) {
	for j, x := range e {
		v[j], _ = x.Float64()
	}
	return v
}

func product(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

func (e exact) dot(other exact) *big.Rat {
	sum := new(big.Rat)
	for j, x := range e {
		sum.Add(sum, product(x, other[j]))
	}
	return sum
}

// along returns the multiple of a direction that is e's projection on it.
func (e exact) along(direction exact) *big.Rat {
	return new(big.Rat).Quo(e.dot(direction), direction.dot(direction))
}

func (e exact) minus(n *big.Rat, other exact) exact {
	for j, x := range e {
		e[j] = new(big.Rat).Sub(x, product(n, other[j]))
	}
	return e
}

func nearestWhole(x *big.Rat) *big.Rat {
	x = new(big.Rat).Add(x, big.NewRat(1, 2))
	return x.SetInt(new(big.Int).Div(x.Num(), x.Denom()))
}
