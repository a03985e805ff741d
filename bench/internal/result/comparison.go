package result

import "github.com/gosnn/gosnn/bench/internal/protocol"

// A Comparison sets the library against an earlier build of it.
type Comparison struct {
	Changes []Change
	Faults  []string // where the earlier build could not run, or was wrong
}

// A Change is one timed row in both builds, over the rounds that both ran.
type Change struct {
	Suite, Workload, Contender string
	Op                         protocol.Op
	New, Old                   float64 // median seconds
	Ratio, Lowest, Highest     float64 // the median and the range of the rounds' new/old
	Rounds                     int
}
