// Package split divides points of many dimensions that one transform would serve badly. Byte codes
// have 8 bits for all the magnitudes among their points, and a projection's error grows with the
// distance from the center.
package split

import (
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/normalize"
)

// Classes gives each point a number below Count. If Count is at most 1, the points stay together.
type Classes struct {
	Of    []uint8
	Count int
}

// ByMagnitude sorts points into shells around the center, if some are far larger than others: heavy
// tails, or cells that stand for "no data". exponents are from normalize.Points.Bound. Every shell
// but the last has at least smallest points.
func ByMagnitude(exponents []int16, smallest int) Classes {
	// In powers of two: the range that is left alone, and that of a shell.
	const tolerated, thickness = 4, 2
	var counts [2048]int
	for _, e := range exponents {
		counts[e]++
	}
	// The smallest eighth, and points at the very center, are too few or too alike to need more bits.
	low := 1
	for seen := counts[1]; 8*seen < len(exponents)-counts[0]; seen += counts[low] {
		low++
	}
	if len(exponents) == 0 || int(slices.Max(exponents)) < low+tolerated {
		return Classes{}
	}
	var shellOf [len(counts)]uint8
	shell, size := uint8(0), 0
	for e, count := range counts {
		if count > 0 && e >= low+thickness && size >= smallest {
			shell, size, low = shell+1, 0, e
		}
		shellOf[e], size = shell, size+count
	}
	classes := Classes{make([]uint8, len(exponents)), int(shell) + 1}
	for i, e := range exponents {
		classes.Of[i] = shellOf[e]
	}
	return classes
}

// ByCluster sets apart the groups of at least smallest points that are tiny beside the distances
// between them. The last class is the rest, and may be empty.
func ByCluster[T kernel.Float](p *normalize.Points[T], smallest int) Classes {
	const tightness = 0x1p-8
	width := p.Space.Width()
	sample := p.Sample(min(p.Len/32, kernel.BlockSize))
	count := len(sample) / width
	apart, radius := make([][kernel.BlockSize]float64, count), 0.0
	for i := range apart {
		kernel.Sums(&apart[i], kernel.Largest, sample[i*width:][:width], sample, 1<<i-1)
		radius = max(radius, tightness*slices.Max(apart[i][:]))
	}
	// A center is a sampled point that a later one is near, but not a copy of, and no earlier one is near.
	var centers []float64
	for i := range apart {
		near := func(distance float64) bool { return distance <= radius }
		if !slices.ContainsFunc(apart[i][:i], near) &&
			slices.ContainsFunc(apart[i+1:], func(to [kernel.BlockSize]float64) bool { return to[i] > 0 && near(to[i]) }) {
			centers = append(centers, sample[i*width:][:width]...)
		}
	}
	if centers == nil {
		return Classes{}
	}

	rest := len(centers) / width
	of := make([]uint8, p.Len)
	p.EachFrame(func(worker, from, to int) {
		row := make([]float64, width)
		for i := from; i < to; i++ {
			normalize.Row(p, worker, row, p.Row(i))
			for int(of[i]) < rest && !within(row, centers[int(of[i])*width:], 2*radius) {
				of[i]++
			}
		}
	})
	return merged(of, rest, smallest)
}

func within(x, center []float64, radius float64) bool {
	for j, v := range x {
		if math.Abs(v-center[j]) > radius {
			return false
		}
	}
	return true
}

// merged renumbers classes so that those with too few points join the rest.
func merged(of []uint8, rest, smallest int) Classes {
	sizes, numbers := make([]int, rest+1), make([]uint8, rest+1)
	for _, class := range of {
		sizes[class]++
	}
	var kept uint8
	for class, size := range sizes[:rest] {
		if numbers[class] = kept; size >= smallest {
			kept++
		}
	}
	for i, class := range of {
		if of[i] = numbers[class]; int(class) == rest || sizes[class] < smallest {
			of[i] = kept
		}
	}
	return Classes{of, int(kept) + 1}
}
