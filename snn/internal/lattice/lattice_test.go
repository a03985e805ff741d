package lattice

import (
	"math"
	"math/rand/v2"
	"testing"
)

// drawLattice returns a cell of any size and slant, up to 10¹¹ times as long as it is thick.
func drawLattice(rng *rand.Rand) *Lattice {
	for {
		dim, scale, decades := 2+rng.IntN(2), math.Pow(10, float64(rng.IntN(160)-80)), 1+rng.IntN(2)*rng.IntN(12)
		cell := make([]float64, dim*dim)
		for i := range dim {
			length := scale * math.Pow(10, float64(rng.IntN(decades)))
			for j := range dim {
				cell[i*dim+j] = length * rng.NormFloat64()
			}
		}
		if l, err := New(cell, dim); err == nil {
			return l
		}
	}
}

// drawPoint returns a wrapped point, often an image of one on a face of the brick.
func drawPoint(rng *rand.Rand, l *Lattice) (p Vector) {
	cells := []int{0, 3, 100}[rng.IntN(3)]
	for i := range l.Dim {
		subtract(&p, []float64{-0.5, 0.5, 0, rng.Float64() - 0.5}[rng.IntN(4)]*l.turned[i][i], &l.frame[i])
		subtract(&p, float64(rng.IntN(2*cells+1)-cells), &l.basis[i])
	}
	l.Wrap(&p)
	return p
}

func length(v Vector) float64 { return math.Sqrt(dot(&v, &v)) }

func between(a, b Vector) Vector { return Vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

func TestPlacesAreWithinErrorOfTheDistance(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		l := drawLattice(rng)
		for range 200 {
			p, q := drawPoint(rng, l), drawPoint(rng, l)
			d := between(p, q)
			l.Shorten(&d)
			point, query := l.Place(&p), l.Place(&q)
			nearest := length(between(point, query))
			for _, shift := range l.AppendShifts(nil, &query, &query, length(d)+l.Error()) {
				nearest = min(nearest, length(between(between(point, shift), query)))
			}
			if !(math.Abs(nearest-length(d)) <= l.Error()) {
				t.Fatalf("cell %v: %v and %v are %v apart, and their places %v", l.Cell, p, q, length(d), nearest)
			}
		}
	}
}

func TestShortenFindsTheNearestImage(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		l := drawLattice(rng)
		for range 50 {
			d := between(drawPoint(rng, l), drawPoint(rng, l))
			opposite := between(Vector{}, d)
			l.Shorten(&d)
			if l.Shorten(&opposite); opposite != between(Vector{}, d) {
				t.Fatalf("cell %v: %v one way, and %v the other", l.Cell, d, opposite)
			}
			for n := range 125 {
				image := d
				for i, steps := range []int{n % 5, n / 5 % 5, n / 25} {
					subtract(&image, float64(steps-2), &l.basis[i])
				}
				if length(image) < length(d)-l.Error() {
					t.Fatalf("cell %v: %v has the shorter image %v", l.Cell, d, image)
				}
			}
		}
	}
}
