package order

import (
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
)

// nth returns the value that sorting would put at column[n], and leaves the column as it is.
//
// It is Floyd and Rivest's selection: two values from a sample bracket the answer, and one pass keeps
// the few candidates between them.
func nth[F kernel.Float](column []F, n int, spare []F) F {
	const few = 3 * kernel.Lanes
	inf := F(math.Inf(1))
	// The candidates are the column's values from least to most, and skipped values are below them.
	candidates, least, most, skipped := column, -inf, inf, 0
	// The budget bounds the work on input that defeats the samples.
	for budget, stuck := 40, false; len(candidates) > few && least < most && budget > 0; budget-- {
		lo, hi := bracket(candidates, n-skipped, stuck)
		below, kept := kernel.Between(spare, candidates, lo, hi)
		stuck = kept == len(candidates)
		switch first := skipped + below; {
		case n < first:
			most = -kernel.NextUp(-lo)
			skipped, kept = kernel.Between(spare, column, least, most)
		case n >= first+kept:
			least = kernel.NextUp(hi)
			skipped, kept = kernel.Between(spare, column, least, most)
		default:
			least, most, skipped = lo, hi, first
		}
		candidates = spare[:kept]
	}
	switch {
	case least == most:
		return least
	case len(candidates) > few:
		slices.Sort(candidates)
		return candidates[n-skipped]
	}
	var padded [few]F
	size := (len(candidates) + kernel.Lanes - 1) &^ (kernel.Lanes - 1)
	for i := copy(padded[:], candidates); i < size; i++ {
		padded[i] = inf
	}
	return kernel.Nth(padded[:size], n-skipped)
}

// bracket returns two of the values that the nth smallest is likely to lie between, or one twice.
func bracket[F kernel.Float](values []F, n int, single bool) (lo, hi F) {
	var sample [4 * kernel.Lanes]F
	count, margin := kernel.Lanes, 3
	if len(values) >= 2048 {
		count, margin = len(sample), 8
	}
	if single {
		margin = 0
	}
	step := len(values) / count
	for i := range count {
		sample[i] = values[i*step+step/2]
	}
	rank := int(int64(n) * int64(count) / int64(len(values)))
	return kernel.Nth(sample[:count], max(rank-margin, 0)), kernel.Nth(sample[:count], min(rank+margin, count-1))
}
