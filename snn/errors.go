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
	ErrDimension = errors.New("snn: wrong dimension")
	// ErrNotFinite reports a coordinate that is NaN or infinite.
	ErrNotFinite = metric.ErrNotFinite
	// ErrDomain reports a point that the metric cannot measure: a zero vector under [Cosine] or
	// [Angular], or a latitude past ±90 under [Haversine].
	ErrDomain = metric.ErrDomain
	// ErrRadius reports a radius that is NaN or, but for [InnerProduct], negative; or a negative k.
	ErrRadius = errors.New("snn: bad radius or count")
	// ErrOption reports an invalid option, options that make no sense together, or a nil argument.
	ErrOption = errors.New("snn: bad option")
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
)
