package runner

import (
	"context"
	"slices"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
)

// withBaseline follows each of an entry's series with the same by the baseline program, if there is one.
func (t *trialRun) withBaseline(ctx context.Context, current []*series) []*series {
	if t.Launcher.Baseline == "" || len(current) == 0 || !current[0].Contender.Ours {
		return current
	}
	entry := current[0].Entry
	entry.Contender.Baseline = true
	session := t.open(ctx, entry, current[0].session.input)
	if session == nil {
		return current
	}
	var both []*series
	for _, s := range current {
		both = append(both, s, &series{Entry: entry, op: s.op, session: session, untimed: s.untimed, current: s})
	}
	return both
}

// compare sets samples of the current library against the baseline's. It goes round by round,
// since two samples of one round have the same queries and were taken a moment apart.
func (t *trialRun) compare(s *series, op protocol.Op, current, baseline []float64) {
	ratios := make([]float64, min(len(current), len(baseline)))
	if len(ratios) == 0 {
		return
	}
	for i := range ratios {
		ratios[i] = current[i] / baseline[i]
	}
	t.result.Baseline.Changes = append(t.result.Baseline.Changes, result.Change{
		Suite: t.result.Name, Workload: s.Workload.Name, Contender: s.Contender.Name, Op: op,
		New: result.Median(current[:len(ratios)]), Old: result.Median(baseline[:len(ratios)]),
		Ratio: result.Round(result.Median(ratios), 3), Lowest: slices.Min(ratios), Highest: slices.Max(ratios), Rounds: len(ratios),
	})
}
