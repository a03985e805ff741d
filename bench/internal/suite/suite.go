// Package suite says what is measured: the workloads, who runs them, and what is compared.
package suite

import (
	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/bench/internal/runner"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// Full lists the suites of the performance page.
func Full() []runner.Suite {
	return []runner.Suite{
		jobs(), core(), answers(), varied(), edges(), awkward(), scaling(), metrics(), nearest(), pairs(),
		questions(), dropIn(), uses(), clustering(), live(), csv(), machine(),
	}
}

// All lists every suite.
func All() []runner.Suite { return append(Full(), paper(), beyond()) }

const (
	build  = protocol.Build
	single = protocol.Single
	batch  = protocol.Batch
)

// samples is the usual number of stretches that a list of queries is cut into, the warm-up's included.
const samples = 6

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
func (t *trial) faster(label string, ours runner.Figure, others ...runner.Figure) {
	t.Ratios = append(t.Ratios, runner.Ratio{
		Ratio: result.Ratio{Workload: ours.Workload, Label: label}, Over: others, Under: ours,
	})
}

// beats is faster for one operation on one workload.
func (t *trial) beats(w *workload.Workload, op protocol.Op, ours, other contender.Contender) {
	label := string(op) + ": " + ours.Name + ", times faster than " + other.Name
	t.faster(label, figure(w, ours, op), figure(w, other, op))
}

// costs reports one figure as a multiple of another.
func (t *trial) costs(label string, cost, base runner.Figure) {
	t.Ratios = append(t.Ratios, runner.Ratio{
		Ratio: result.Ratio{Workload: cost.Workload, Label: label}, Over: []runner.Figure{cost}, Under: base,
	})
}

// trails is costs for one operation on one workload.
func (t *trial) trails(w *workload.Workload, op protocol.Op, ours, base contender.Contender) {
	t.costs(string(op)+": time of "+ours.Name+" over "+base.Name, figure(w, ours, op), figure(w, base, op))
}

// fits reports a figure in the given unit.
func (t *trial) fits(label string, cost runner.Figure, unit float64) {
	t.costs(label, cost, runner.Figure{})
	t.Ratios[len(t.Ratios)-1].Divisor = unit
}
