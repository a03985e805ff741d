package direct

import (
	"math/bits"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/basis"
	"github.com/gosnn/gosnn/snn/internal/codes"
	"github.com/gosnn/gosnn/snn/internal/filter"
	"github.com/gosnn/gosnn/snn/internal/normalize"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// In many dimensions, 16 coordinates rule out few points under the Manhattan and Chebyshev norms. Byte codes of
// more coordinates, or of sums of them all, rule out most, and take less time to scan.

// newBundles returns nil where they would not repay their memory.
func newBundles[T kernel.Float](in *filter.Input[T], sample basis.Matrix) *codes.Bundles {
	const leastWidth, leastBundles, mostBundles = 48, 32, 256
	width := in.Space.Width()
	count := min(max(width/4&^15, leastBundles), mostBundles)
	if width >= rowCodesFrom && width < 104 { // row codes have left less room
		count = 16
	}
	switch {
	case width < leastWidth || in.Len < tree.FramePoints || in.Space.Period != nil:
		return nil
	case in.Space.Norm == kernel.Absolutes:
		return codes.NewBundles(in.Arena, in.Len, width, in.Space.Norm, basis.CorrelatedBundles(sample, width, count))
	}
	return codes.NewBundles(in.Arena, in.Len, width, in.Space.Norm, slices.Collect(slices.Chunk(basis.WidestColumns(sample, width, count), 1)))
}

// searchBundles is kernel.Points on a frame by way of the bundles.
func searchBundles[F, S kernel.Float](s *searcher[S], ball *kernel.Ball[F], query int32, node tree.Node, blocks uint16) {
	// The codes of a tight clump, or beside an outlier, are too coarse. So many survivors show that.
	const many = 16
	var masks [tree.FanOut]uint64
	sink, p, width, coarse := s.sink, &s.queries.Probes[query], s.bundles.Width(), uint16(0)
	s.bundles.Scan(&masks, &s.encoding, node.Index, blocks, s.sums[int(query)*width:][:width], p.Norm, p.Outer)
	for ; blocks != 0; blocks &= blocks - 1 {
		if block := bits.TrailingZeros16(blocks); bits.OnesCount64(masks[block]) >= many {
			coarse |= 1 << block
		} else if masks[block] != 0 {
			sink.Hits = append(sink.Hits, kernel.Hit{Block: int32(node.FirstBlock() + block), Query: query, Maybe: masks[block]})
		}
	}
	if from := len(sink.Hits); coarse != 0 {
		sink.Hits = kernel.Points(sink.Hits, nil, ball, s.columns[node.Index*tree.FramePoints:], s.stride, coarse, int32(node.FirstBlock()), query)
		for i := range sink.Hits[from:] {
			sink.Hits[from+i].Maybe &= masks[sink.Hits[from+i].Block%tree.FanOut]
		}
	}
}

func (s *searcher[S]) usesBundles(query int32) bool {
	return s.bundles != nil && s.queries.Probes[query].Norm <= normalize.MaxQueryNorm
}
