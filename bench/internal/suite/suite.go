// Package suite says what is measured: the workloads, who runs them, and the targets.
package suite

import (
	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/bench/internal/runner"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// Full lists the suites of the performance page, but for the paper's.
func Full() []runner.Suite {
	return []runner.Suite{
		core(), answers(), varied(), edges(), awkward(), scaling(), metrics(), nearest(), pairs(),
		dropIn(), clustering(), live(), csv(), machine(),
	}
}

// All lists every suite.
func All() []runner.Suite { return append(Full(), paper()) }

const (
	build  = protocol.Build
	single = protocol.Single
	batch  = protocol.Batch
)

// gemm and our tiled scans are at full speed in a largeBatch, and near it in a smallBatch.
const (
	largeBatch = 2000
	smallBatch = 256
)

// minBatch gives a small batch to those that would need seconds for a large one.
func minBatch(w *workload.Workload, c contender.Contender) int {
	switch c {
	case contender.Slab, contender.SNNPortable:
		return smallBatch / 4
	case contender.SlabOpenBLAS, contender.SklearnBrute:
		return smallBatch
	case contender.Faiss:
		if w.Points.Dim <= lowDim {
			return smallBatch
		}
		return largeBatch
	}
	if c.Ours {
		return largeBatch
	}
	return 0
}

// A loader makes or reads a workload.
type loader func(workload.Source) (*workload.Workload, error)

// plan makes a trial by loading a workload and letting fill add to it.
func plan(name string, load loader, fill func(t *trial, w *workload.Workload)) runner.Plan {
	return runner.Plan{Name: name, Make: func(s workload.Source) (*runner.Trial, error) {
		w, err := load(s)
		if err != nil {
			return nil, err
		}
		w.Name = name
		t := &trial{source: s}
		fill(t, w)
		return &t.Trial, nil
	}}
}

// A trial is a runner.Trial being put together.
type trial struct {
	runner.Trial
	source workload.Source
}

// enter adds an entry, and returns it for adjusting before the next is added.
func (t *trial) enter(w *workload.Workload, c contender.Contender, ops ...protocol.Op) *runner.Entry {
	entry := runner.Entry{Workload: w, Contender: c, Ops: ops, MinBatch: minBatch(w, c)}
	t.Entries = append(t.Entries, entry)
	return &t.Entries[len(t.Entries)-1]
}

// follow is enter for a variant of snn, which gets the same queries as the trial's first snn.
func (t *trial) follow(w *workload.Workload, c contender.Contender, ops ...protocol.Op) {
	t.enter(w, c, ops...).PacedBy = contender.SNN.Name
}

func figure(w *workload.Workload, c contender.Contender, op protocol.Op) runner.Figure {
	return runner.Figure{Workload: w.Name, Contender: c.Name, Op: op}
}

// faster reports how many times faster ours is than the fastest of the others.
// A target of 0 is none.
func (t *trial) faster(label string, target float64, ours runner.Figure, others ...runner.Figure) {
	t.Ratios = append(t.Ratios, runner.Ratio{
		Ratio: result.Ratio{Workload: ours.Workload, Label: label, AtLeast: target}, Over: others, Under: ours,
	})
}

// beats is faster for one operation on one workload.
func (t *trial) beats(w *workload.Workload, op protocol.Op, ours, other contender.Contender, target float64) {
	label := string(op) + ": " + ours.Name + ", times faster than " + other.Name
	t.faster(label, target, figure(w, ours, op), figure(w, other, op))
}

// costs sets a limit on one figure as a multiple of another.
func (t *trial) costs(label string, limit float64, cost, base runner.Figure) {
	t.Ratios = append(t.Ratios, runner.Ratio{
		Ratio: result.Ratio{Workload: cost.Workload, Label: label, AtMost: limit}, Over: []runner.Figure{cost}, Under: base,
	})
}

// trails is costs for one operation on one workload.
func (t *trial) trails(w *workload.Workload, op protocol.Op, ours, base contender.Contender, limit float64) {
	t.costs(string(op)+": time of "+ours.Name+" over "+base.Name, limit, figure(w, ours, op), figure(w, base, op))
}

// fits sets a limit on a figure in the given unit.
func (t *trial) fits(label string, limit float64, cost runner.Figure, unit float64) {
	t.costs(label, limit, cost, runner.Figure{})
	t.Ratios[len(t.Ratios)-1].Divisor = unit
}
