package runner

import (
	"math"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// The parameters of Nearest and DBSCAN, where the workload has none.
const (
	NearestK  = 10
	MinPoints = 5
)

// A Suite is a list of trials that are reported together.
type Suite struct {
	Name  string
	Plans []Plan
}

// A Plan makes a trial when its turn comes, so that one trial's data is held at a time.
type Plan struct {
	Name string
	Make func(workload.Source) (*Trial, error)
}

// A Trial is a set of measurements that are taken in turns, so that a change in
// the machine's speed touches them alike. Ratios stay within a trial.
type Trial struct {
	Entries    []Entry
	Ratios     []Ratio
	Memory     bool // whether to weigh the contenders, which takes fresh processes
	FirstCalls bool // whether jobs are also timed in fresh processes
	Brief      bool // whether samples are a fifth of the usual length

	Check       int  // queries to answer by brute force, if not a second's worth
	BruteLabels bool // whether DBSCAN's labels are checked by brute force, which takes quadratic time
}

// An Entry has one contender do some operations on one workload.
type Entry struct {
	Workload  *workload.Workload
	Contender contender.Contender
	Ops       []protocol.Op

	// MinBatch is the fewest queries in a batch, for contenders that gain from
	// large ones. Otherwise time decides how many a sample has.
	MinBatch int
	// AllQueries makes every sample one pass over all the queries, not a stretch of its own.
	AllQueries bool
	// PacedBy names an earlier contender of the trial, whose very queries this one gets.
	PacedBy string
	// LabelsOf is the workload whose DBSCAN labels by ours this one must
	// reproduce, if not its own.
	LabelsOf *workload.Workload
}

// A Figure names a measurement.
type Figure struct {
	Workload, Contender string
	Op                  protocol.Op
}

// A Ratio is the least of the Over figures, divided by Under or, if it is set,
// by Divisor. It is left out if a side was not measured.
type Ratio struct {
	result.Ratio
	Over    []Figure
	Under   Figure
	Divisor float64
}

func (r Ratio) evaluate(suite *result.Suite) (result.Ratio, bool) {
	median := func(f Figure) (float64, bool) {
		row, ok := suite.Workload(f.Workload).Row(f.Contender, f.Op)
		return row.Median, ok
	}
	over, under := math.Inf(1), r.Divisor
	for _, f := range r.Over {
		if value, ok := median(f); ok {
			over = min(over, value)
		}
	}
	if under == 0 {
		under, _ = median(r.Under)
	}
	r.Value = result.Round(over/under, 3)
	return r.Ratio, under > 0 && !math.IsInf(over, 1)
}
