package metric

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/kernel"
)

// Package snn documents these.
var (
	ErrNotFinite = errors.New("snn: coordinate is not finite")
	ErrDomain    = errors.New("snn: point is outside the metric's domain")
)

// Fault is a row that a space cannot measure.
type Fault struct {
	Err error
	// Column is -1 if the whole row is at fault.
	Row, Column int
	// Before and After are the explanation, on either side of the row and column.
	Before, After string
}

// Check returns the first fault in rows, or nil.
func Check[T kernel.Float](s *Space, rows []T) *Fault {
	fault := checkFinite(rows, s.Dim)
	if fault == nil && s.Lattice != nil {
		return checkNearCell(s.Lattice, rows)
	}
	for at := 0; at < len(rows) && fault == nil && s.domain != nil; at += s.Dim {
		zero := rows[at] == 0 && !slices.ContainsFunc(rows[at:at+s.Dim], func(v T) bool { return v != 0 })
		if fault = s.domain(float64(rows[at]), zero); fault != nil {
			fault.Err, fault.Row = ErrDomain, at/s.Dim
		}
	}
	return fault
}

func checkFinite[T kernel.Float](values []T, dim int) *Fault {
	const short, long = 16, 4096
	for start := 0; start < len(values); start += long {
		chunk := values[start:min(start+long, len(values))]
		if len(chunk) > short && finiteSquares(chunk) {
			continue
		}
		for i, v := range chunk {
			if at := start + i; v*0 != 0 {
				return &Fault{Err: ErrNotFinite, Row: at / dim, Column: at % dim, Before: fmt.Sprint(float64(v), " at ")}
			}
		}
	}
	return nil
}

// finiteSquares clears a chunk at vector speed: its sum of squares is finite only if every value is.
func finiteSquares[T kernel.Float](chunk []T) bool {
	var sums Distances
	kernel.Sums(&sums, kernel.Products, chunk, chunk, 1)
	return sums[0] <= math.MaxFloat64
}
