package batch

import (
	"errors"
	"fmt"

	"github.com/gosnn/gosnn/snn/internal/scan"
)

// ErrOption is documented in package snn.
var ErrOption = errors.New("snn: bad option")

// Settings are the caller's choices, which the batch options of package snn make.
type Settings struct {
	Distances, Sorted bool
	// Radii is nil, or has a radius for each query.
	Radii       []float64
	MaxDistance float64
	Filter      scan.IDFilter
	// MaxResults is negative if there is no cap.
	MaxResults int
	Progress   func(done, total int)

	Given Options
	// Err is the fault of an option.
	Err error
}

// Options is a set of those options that only some calls take.
type Options uint8

// The members of Options.
const (
	Distances Options = 1 << iota
	Sorted
	Radii
	MaxDistance
	MaxResults
)

var optionNames = []string{"WithDistances", "WithSorted", "WithRadii", "WithMaxDistance", "WithMaxResults"}

// holder points to a struct that embeds Settings. The options of package snn are functions of such a one.
type holder[H any] interface {
	*H
	settings() *Settings
}

func (s *Settings) settings() *Settings { return s }

// NewSettings applies the options of a call, which takes the given ones.
func NewSettings[O ~func(*H), H any, P holder[H]](call string, takes Options, opts []O) (Settings, error) {
	var held H
	s := P(&held).settings()
	s.MaxResults = -1
	for _, opt := range opts {
		if opt == nil {
			return *s, fmt.Errorf("%w: nil option", ErrOption)
		}
		opt(&held)
	}
	for i, name := range optionNames {
		if s.Given&^takes>>i&1 != 0 {
			return *s, fmt.Errorf("%w: %s does not take %s", ErrOption, call, name)
		}
	}
	return *s, s.Err
}
