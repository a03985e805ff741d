package snn

import (
	"errors"
	"fmt"

	"github.com/gosnn/gosnn/snn/internal/batch"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/metric"
)

var (
	// ErrDimension reports a dimension below 1, or data whose length does not fit the dimension.
	ErrDimension = live.ErrDimension
	// ErrNotFinite reports a coordinate that is NaN or infinite.
	ErrNotFinite = metric.ErrNotFinite
	// ErrDomain reports a point that the metric cannot measure: a zero vector under [Cosine] or
	// [Angular], a latitude past ±90 under [Haversine], or a coordinate absurdly far from a periodic cell.
	ErrDomain = metric.ErrDomain
	// ErrRadius reports a radius that is NaN or, but for [InnerProduct], negative; or a negative k.
	ErrRadius = errors.New("snn: bad radius or count")
	// ErrOption reports an invalid option, options that make no sense together, or a nil argument.
	ErrOption = batch.ErrOption
	// ErrTooLarge reports data past [MaxDim] or [MaxPoints].
	ErrTooLarge = live.ErrTooLarge
	// ErrTooManyResults reports a result past the cap of [WithMaxResults], or too large for a [Graph].
	ErrTooManyResults = batch.ErrTooManyResults
	// ErrUnknownID reports an id that is not in the index.
	ErrUnknownID = live.ErrUnknownID
)

var (
	errNilOption   = fmt.Errorf("%w: nil option", ErrOption)
	errNilCallback = fmt.Errorf("%w: nil callback", ErrOption)
	errNotMade     = fmt.Errorf("%w: a nil or zero Index; New makes an empty one", ErrOption)
)

// PointError is the error for a fault in one row of the input. Find it with [errors.As].
type PointError struct {
	// Row and Column count from 0, among the rows given to the call. Column is -1 if the fault is in no
	// one column. The message follows a change to either, so a caller can put in its own numbers.
	Row, Column int
	// Err is, or wraps, one of the package's Err variables.
	Err error

	before, after string // the message on either side of the place
}

// Error names the cause and the place.
func (e *PointError) Error() string {
	place := fmt.Sprint("row ", e.Row)
	if e.Column >= 0 {
		place += fmt.Sprint(", column ", e.Column)
	}
	return fmt.Sprintf("%v: %s%s%s", e.Err, e.before, place, e.after)
}

// Unwrap returns Err.
func (e *PointError) Unwrap() error { return e.Err }

// rowError is for a fault in no one column.
func rowError(err error, row int, before, after string) error {
	return &PointError{Row: row, Column: -1, Err: err, before: before, after: after}
}

func pointError(f *metric.Fault) error {
	if f == nil {
		return nil
	}
	return &PointError{Row: f.Row, Column: f.Column, Err: f.Err, before: f.Before, after: f.After}
}
