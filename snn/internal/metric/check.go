package metric

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gosnn/gosnn/asm"
)

// Package snn documents these.
var (
	ErrNotFinite = errors.New("snn: coordinate is not finite")
	ErrDomain    = errors.New("snn: point is outside the metric's domain")
)

// Check returns an error for the first row that the space cannot measure.
func Check[T asm.Float](s *Space, rows []T) error {
	if at := firstNotFinite(rows); at >= 0 {
		return fmt.Errorf("%w: %v at row %d, column %d", ErrNotFinite, float64(rows[at]), at/s.Dim, at%s.Dim)
	}
	switch s.Kind {
	case Cosine, Angular:
		for at := 0; at < len(rows); at += s.Dim {
			if !slices.ContainsFunc(rows[at:at+s.Dim], func(v T) bool { return v != 0 }) {
				return fmt.Errorf("%w: row %d is a zero vector, which has no direction", ErrDomain, at/s.Dim)
			}
		}
	case Haversine:
		for at := 0; at < len(rows); at += 2 {
			if lat := float64(rows[at]); math.Abs(lat) > 90 {
				return fmt.Errorf("%w: latitude %v at row %d, column 0 is past ±90; are latitude and longitude swapped?",
					ErrDomain, lat, at/2)
			}
		}
	}
	return nil
}

func firstNotFinite[T asm.Float](values []T) int {
	const short, long = 16, 4096
	for start := 0; start < len(values); start += long {
		chunk := values[start:min(start+long, len(values))]
		if len(chunk) > short && finiteSquares(chunk) {
			continue
		}
		for i, v := range chunk {
			if v*0 != 0 {
				return start + i
			}
		}
	}
	return -1
}

// finiteSquares clears a chunk at vector speed: its sum of squares is finite only if every value is.
func finiteSquares[T asm.Float](chunk []T) bool {
	var sums [asm.BlockSize]float64
	asm.Sums(&sums, asm.Products, chunk, chunk, 1)
	return sums[0] <= math.MaxFloat64
}
