package snn

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gosnn/gosnn/snn/internal/batch"
	"github.com/gosnn/gosnn/snn/internal/lattice"
	"github.com/gosnn/gosnn/snn/internal/metric"
)

// ImagePair is point I and a periodic image of point J, with I ≤ J. Distance is that from I to J moved by
// Shift times the cell's vectors, or the periods, on the coordinates as they were given.
type ImagePair struct {
	I, J     int
	Shift    [3]int
	Distance float64
}

// maxImages is the most images that a radius may reach.
const maxImages = 1 << 20

// ImagePairs is [Index.Pairs] for every periodic image, and not only the nearest, so r may exceed the cell. A
// point also pairs with its own images, of which those whose first nonzero shift is positive are given.
//
// The index must have a period or a cell, and at most three dimensions. A radius that reaches about a million
// cells gets [ErrRadius], and points so far apart that shifts might pass 2³¹ get [ErrDomain].
func (ix *Index[T]) ImagePairs(ctx context.Context, r float64, fn func(pairs []ImagePair) error, opts ...BatchOption) error {
	job, err := ix.job(ctx, "ImagePairs", batch.Distances|batch.MaxResults, nil, r, opts)
	if err != nil {
		return err
	}
	if fn == nil {
		return errNilCallback
	}
	w := imageWalk[T]{ctx: ctx, fn: fn, radius: r, dim: ix.Dim(), meter: metric.NewMeter[T](ix.space()), most: int64(job.MaxResults)}
	var nearestError float64
	switch space := ix.space(); {
	case space.Lattice != nil:
		w.images, nearestError = space.Lattice.Images(), space.Lattice.Error()
	case space.Period == nil || space.Dim > 3:
		return fmt.Errorf("%w: images need a period or a cell, in at most 3 dimensions", ErrOption)
	default:
		w.images = lattice.Upright(space.Period)
	}
	w.rows, w.ids = job.Snapshot().Points(w.dim)
	if err := w.setReach(); err != nil {
		return err
	}
	job.Distances, job.MaxResults = false, -1
	job.SetRadius(w.reach + nearestError)
	if err := w.ownImages(&job.Settings); err != nil {
		return err
	}
	if err := eachPair(ctx, job, w.expand); err != nil {
		return err
	}
	return w.flush()
}

// imageWalk turns the pairs whose nearest images are near enough into pairs of images.
type imageWalk[T Float] struct {
	ctx    context.Context
	fn     func([]ImagePair) error
	images *lattice.Images
	meter  metric.Meter[T]
	// The points, in order of id.
	rows []T
	ids  []int
	dim  int
	// reach is the radius with room for all rounding.
	radius, reach float64

	pairs       []ImagePair
	given, most int64
	err         error
}

func (w *imageWalk[T]) setReach() error {
	var largest lattice.Vector
	for at, x := range w.rows {
		largest[at%w.dim] = max(largest[at%w.dim], math.Abs(float64(x)))
	}
	if count := w.images.Most(w.radius); count > maxImages {
		return fmt.Errorf("%w: radius %v reaches about %.2g periodic images; the limit is %d", ErrRadius, w.radius, count, maxImages)
	}
	shift, slack := w.images.Bounds(&largest, w.radius)
	if w.reach = w.radius + slack; !(shift <= math.MaxInt32) || w.images.Most(w.reach) > 8*maxImages {
		return fmt.Errorf("%w: with coordinates of up to %v, a shift might pass %d cells", ErrDomain, slices.Max(largest[:]), math.MaxInt32)
	}
	return nil
}

// within calls take for each image of a displacement that is within the radius, for as long as it returns true.
func (w *imageWalk[T]) within(d lattice.Vector, take func(shift [3]int, distance float64) bool) {
	w.images.Each(&d, w.reach, func(shift lattice.Vector) bool {
		distance := w.meter.NormOf(w.images.Moved(d, &shift))
		return !(distance <= w.radius) || take([3]int{int(shift[0]), int(shift[1]), int(shift[2])}, distance)
	})
}

func (w *imageWalk[T]) ownImages(settings *batch.Settings) error {
	var own []ImagePair
	w.within(lattice.Vector{}, func(shift [3]int, distance float64) bool {
		if cmp.Or(shift[:]...) > 0 {
			own = append(own, ImagePair{Shift: shift, Distance: distance})
		}
		return true
	})
	for i := 0; i < len(w.ids) && len(own) > 0; i++ {
		if id := w.ids[i]; !settings.Filter.IsSet() || settings.Filter.Allows(id, id) {
			for _, pair := range own {
				if pair.I, pair.J = id, id; !w.add(pair) {
					return w.err
				}
			}
		}
	}
	return nil
}

func (w *imageWalk[T]) expand(pairs []Pair) error {
	for i := 0; i < len(pairs) && w.err == nil; i++ {
		var d lattice.Vector
		first, second := w.row(pairs[i].I), w.row(pairs[i].J)
		for j, x := range first {
			d[j] = float64(second[j]) - float64(x)
		}
		w.within(d, func(shift [3]int, distance float64) bool {
			return w.add(ImagePair{pairs[i].I, pairs[i].J, shift, distance})
		})
	}
	return w.err
}

func (w *imageWalk[T]) row(id int) []T {
	if id >= len(w.ids) || w.ids[id] != id {
		id, _ = slices.BinarySearch(w.ids, id)
	}
	return w.rows[id*w.dim:][:w.dim]
}

func (w *imageWalk[T]) add(pair ImagePair) bool {
	if w.given++; w.most >= 0 && w.given > w.most {
		w.err = fmt.Errorf("%w: more than the cap of %d", ErrTooManyResults, w.most)
		return false
	}
	w.pairs = append(w.pairs, pair)
	return len(w.pairs) < pairsPerCall || w.flush() == nil
}

func (w *imageWalk[T]) flush() error {
	if w.err = cmp.Or(w.err, w.ctx.Err()); w.err == nil && len(w.pairs) > 0 {
		w.err, w.pairs = w.fn(w.pairs), w.pairs[:0]
	}
	return w.err
}
