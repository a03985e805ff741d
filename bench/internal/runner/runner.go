// Package runner takes a suite's measurements and checks the contenders' answers.
package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"time"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// A Filter is a list of glob patterns. An empty one lets everything through.
type Filter []string

// Allows reports whether a pattern matches name.
func (f Filter) Allows(name string) bool {
	return len(f) == 0 || slices.ContainsFunc(f, func(pattern string) bool {
		matched, _ := path.Match(pattern, name) // a malformed pattern matches nothing
		return matched
	})
}

// A Runner runs suites.
type Runner struct {
	Launcher *contender.Launcher
	Source   workload.Source
	Progress io.Writer

	Workloads, Contenders, Ops Filter

	Threads int
	Repeats int
	Slice   time.Duration // the length of a sample
	Check   int           // queries to answer by brute force; 0 chooses by their cost
}

// A suiteRun is the state of one call of Run.
type suiteRun struct {
	*Runner
	result *result.Suite
	// idle holds Python processes by contender, to save their start-up.
	idle map[string]*contender.Process
}

// Run measures a suite. A missing peer or data set is noted in the result, and
// so is a wrong answer or a contender that fails.
func (r *Runner) Run(ctx context.Context, suite Suite) (*result.Suite, error) {
	run := &suiteRun{
		Runner: r,
		result: &result.Suite{Name: suite.Name, Contenders: map[string]string{}},
		idle:   map[string]*contender.Process{},
	}
	defer func() {
		for _, process := range run.idle {
			process.Close()
		}
	}()
	plans := slices.DeleteFunc(slices.Clone(suite.Plans), func(p Plan) bool { return !r.Workloads.Allows(p.Name) })
	for i, plan := range plans {
		start := time.Now()
		fmt.Fprintf(r.Progress, "%s %d/%d: %s ", suite.Name, i+1, len(plans), plan.Name)
		trial, err := plan.Make(r.Source)
		if errors.Is(err, workload.ErrMissing) {
			run.notRun(plan.Name, err)
			fmt.Fprintln(r.Progress, "has no data")
			continue
		}
		if err == nil {
			err = run.trial(ctx, trial)
		}
		fmt.Fprintf(r.Progress, " %.1f s\n", time.Since(start).Seconds())
		if err != nil {
			return nil, fmt.Errorf("%s: %w", plan.Name, err)
		}
	}
	return run.result, nil
}

func (r *suiteRun) notRun(what string, why error) {
	if note := fmt.Sprintf("%s: %v", what, why); !slices.Contains(r.result.NotRun, note) {
		r.result.NotRun = append(r.result.NotRun, note)
	}
}

// fail records a fault: ours fails the run, and a peer's or the baseline's is only noted.
func (r *suiteRun) fail(s *series, err error) {
	what := fmt.Sprintf("%s, %s on %s", s.Contender.Name, s.op, s.Workload.Name)
	switch {
	case s.Contender.Baseline:
		r.result.Baseline.Faults = append(r.result.Baseline.Faults, fmt.Sprintf("%s: %v", what, err))
	case s.Contender.Ours:
		r.result.Failures = append(r.result.Failures, fmt.Sprintf("%s: %v", what, err))
	default:
		r.notRun(what, err)
	}
}

func (r *suiteRun) trial(ctx context.Context, trial *Trial) error {
	t := newTrialRun(r, trial)
	defer t.close()
	if err := t.enter(ctx); err != nil {
		return err
	}
	// Builds come first, since queries need an index.
	for _, building := range []bool{true, false} {
		for round := 0; round <= r.Repeats; round++ {
			for _, s := range t.series {
				if (s.op == protocol.Build) != building || s.session.broken {
					continue
				}
				if err := t.step(ctx, s, round); ctx.Err() != nil {
					return ctx.Err()
				} else if err != nil {
					s.session.broken = true
					r.fail(s, err)
				}
			}
			fmt.Fprint(r.Progress, ".")
		}
	}
	t.tally()
	t.record()
	return nil
}
