package runner

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/gosnn/gosnn/bench/internal/protocol"
)

// fewestRounds gives our slow jobs a median, which the estimates for more cores rest on.
const fewestRounds = 3

// stepJob is step for a job that is timed both warm and as a first call. However slow, it gets one of each.
func (t *trialRun) stepJob(ctx context.Context, s *series, round int, limit float64) error {
	if round == 0 {
		reply, err := t.warmUp(s)
		// This process was fresh too. Ours record their answers on the clock, but the peers do so afterwards.
		if !s.Contender.Ours {
			s.first, s.spent = []float64{reply.Seconds}, reply.Seconds
		}
		return err
	}
	due := round == 1 || s.spent < limit || s.Contender.Ours && round <= fewestRounds
	if s.current != nil {
		due = len(s.samples) < len(s.current.samples)
	}
	if !due {
		return nil
	}
	if s.Contender.Ours || s.spent < limit {
		if err := t.firstCall(ctx, s); err != nil {
			return err
		}
	}
	return t.sample(s, round)
}

// firstCall times a job in a process that has only read its input.
func (t *trialRun) firstCall(ctx context.Context, s *series) error {
	start := time.Now()
	process, err := t.Launcher.Start(ctx, s.Contender, s.session.command, s.session.input.Threads)
	if err != nil {
		return err
	}
	defer process.Close()
	if _, err := process.Do(protocol.Request{Op: protocol.Load, Input: s.session.input}); err != nil {
		return err
	}
	reply, err := process.Do(s.request())
	if err != nil {
		return err
	}
	s.first, s.spent = append(s.first, reply.Seconds), s.spent+time.Since(start).Seconds()
	return nil
}

// checkJobTotals covers the points that the brute force has no time for. Our contenders must agree
// exactly with the first of them, and a peer but for the pairs that float32 puts across the boundary.
func (t *trialRun) checkJobTotals(s *series) {
	const tolerance = 1e-4
	pairs, counted := s.values[protocol.PairCount]
	ours, known := t.totals[s.Workload]
	switch want := ours[protocol.PairCount]; {
	case !counted:
	case !known:
		if s.Contender.Ours && !s.Contender.Baseline {
			t.totals[s.Workload] = s.values
		}
	case s.Contender.Ours:
		if pairs != want || s.values[protocol.IDSum] != ours[protocol.IDSum] {
			t.fail(s, fmt.Errorf("%.0f pairs with ids that sum to %.0f, where the first of ours has %.0f and %.0f",
				pairs, s.values[protocol.IDSum], want, ours[protocol.IDSum]))
		}
	case math.Abs(pairs-want) > tolerance*want+2:
		t.result.Failures = append(t.result.Failures,
			fmt.Sprintf("%s on %s: we find %.0f pairs, and %s %.0f", s.op, s.Workload.Name, want, s.Contender.Name, pairs))
	}
}
