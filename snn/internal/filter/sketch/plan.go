package sketch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/basis"
	"github.com/gosnn/gosnn/snn/internal/codes"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// The sizes at which each piece of the filter repays its memory and its time to build.
const (
	// The lead sketch is one panel: 31 components and the remainder.
	leadDirections = basis.Panel - 1
	leadTierWidth  = 64

	wideDirections = 4 * basis.Panel
	wideTierWidth  = 256
	wideTierPoints = 16384

	// A part whose codes take a few microseconds to scan cannot earn back a basis.
	principalPoints, smallPoints, smallCodes = 256, tree.FramePoints, 1 << 19
	borrowPoints                             = 8192

	// wholeTierWidth also keeps scores far inside int32: 2.5·127²·4096 < 2^28.
	wholeTierWidth = 4096
)

// planProjections chooses the directions and their tiers from the spectrum of a sample.
func planProjections[T kernel.Float](f *Filter, in *filter.Input[T]) {
	width := in.Space.Width()
	count, wide := min(leadDirections, width), width >= wideTierWidth && in.Len >= wideTierPoints
	if wide {
		count = wideDirections
	}
	sample := basis.Sample(in.Points, min(max(in.Len/16, 2*basis.Panel), 16*count+512), tree.RoundUp(width, basis.Panel))
	var d basis.Directions
	hasLeadTier := width >= leadTierWidth
	switch similar, _ := in.Similar.(*Filter); {
	case similar != nil && similar.lendable != nil && in.Len < borrowPoints:
		d = similar.lendable
	case in.Len < principalPoints || hasLeadTier && in.Len <= min(smallPoints, smallCodes/width):
		if hasLeadTier = width > wholeTierWidth; !hasLeadTier {
			count = f.Dims
		}
		f.lead = basis.WidestAxes(sample, width, count)
	default:
		d = basis.Principal(sample, width, count)
	}
	lead := d[:min(leadDirections, len(d))]
	if d != nil {
		f.lead = basis.NewProjection(lead, sample)
	}
	f.boxVariance = floats.Sum(f.lead.Variances[:f.Dims])
	if in.Len >= borrowPoints {
		f.lendable = slices.Collect(slices.Chunk(slices.Concat(lead...), width))
	}

	add := func(p *basis.Projection) {
		// Two points are typically √(2·variance) apart in the sketch. Near that, few are rejected.
		f.tiers = append(f.tiers, tier{codes.NewTier(in.Arena, in.Len, p.Width()), p, math.Sqrt(p.Variance)})
	}
	if hasLeadTier {
		f.lead.KeepRemainder(basis.Variance(sample))
		add(f.lead)
	}
	if wide {
		add(basis.NewProjection(d, sample))
	}
}

// planLastTier chooses how to encode the whole points, once they are in order.
func planLastTier[T kernel.Float](f *Filter, in *filter.Input[T]) {
	width := in.Space.Width()
	if width > wholeTierWidth || len(f.tiers) > 0 && suitsRowCodes(f.tiers[len(f.tiers)-1].projection, in) {
		f.rowCodes = codes.NewRows(in.Arena, in.Len, tree.RoundUp(width, 16))
		// Row codes cost so much more than a scan that rejecting a few points repays it.
		f.tiers[len(f.tiers)-1].maxRadius = math.Inf(1)
	} else {
		f.tiers = append(f.tiers, tier{Tier: codes.NewTier(in.Arena, in.Len, width), maxRadius: math.Inf(1)})
	}
}

// suitsRowCodes looks at pairs of points that share a block. If a projection carries most of their
// distance, its survivors will be too sparse for another scan of whole blocks. Row codes take them
// one by one, but are too coarse where such pairs are much closer than they are long.
func suitsRowCodes[T kernel.Float](p *basis.Projection, in *filter.Input[T]) bool {
	const leastShare, leastCloseness = 0.65, 0.15
	stride, picks, votes := tree.RoundUp(in.Space.Width(), 16), in.Pick(min(in.Len/16, 128)), 0
	x, y, sketch := make([]float32, stride), make([]float32, stride), make([]float32, p.Width())
	var sums [tree.BlockSize]float64
	for _, at := range picks {
		squares, _ := normalize.Row(in.Points, 0, x, in.Row(int(in.Order[at])))
		normalize.Row(in.Points, 0, y, in.Row(int(in.Order[min(at^tree.BlockSize/2, in.Len-1)])))
		for j := range x {
			x[j] -= y[j]
		}
		kernel.Sums(&sums, kernel.Products, x, x, 1)
		apart := sums[0]
		p.Apply(sketch, x, stride, 1)
		kernel.Sums(&sums, kernel.Products, sketch, sketch, 1)
		votes += int(kernel.Bit(sums[0] >= leastShare*apart && apart >= leastCloseness*leastCloseness*squares))
	}
	return 2*votes >= len(picks)
}

// ScansAll reports whether the points are many, and vary in so many directions that the lead sketch will rule out few of them.
func ScansAll[T kernel.Float](in *filter.Input[T]) bool {
	const leastShare, sampleRows = 0.75, 1024
	width := in.Space.Width()
	if width <= basis.Panel || in.Len < 4*sampleRows {
		return false
	}
	sample := basis.Sample(in.Points, sampleRows, tree.RoundUp(width, basis.Panel))
	return basis.NewProjection(basis.Principal(sample, width, leadDirections), sample).Variance < leastShare*basis.Variance(sample)
}
