package runner

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/bench/internal/worker"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// shrink makes the workers search a smaller radius than they are asked to.
const shrink = "SNNBENCH_TEST_SHRINK"

// trace names a file in which the workers note the timed single queries.
const trace = "SNNBENCH_TEST_TRACE"

// TestMain lets the test binary be its own worker, as snnbench is.
func TestMain(m *testing.M) {
	if len(os.Args) < 2 || os.Args[1] != "worker" {
		os.Exit(m.Run())
	}
	requests, relay := io.Pipe()
	go func() {
		for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
			var request protocol.Request
			_ = json.Unmarshal(lines.Bytes(), &request)
			if path := os.Getenv(trace); path != "" && request.Op == protocol.Single && request.Keep == 0 {
				past, _ := os.ReadFile(path)
				_ = os.WriteFile(path, fmt.Appendf(past, "%d+%d ", request.Start, request.Count), 0o600)
			}
			if os.Getenv(shrink) != "" {
				request.Radius /= 2
			}
			_ = json.NewEncoder(relay).Encode(request)
		}
		relay.Close()
	}()
	if err := worker.Serve(requests, os.Stdout); err != nil {
		os.Exit(1)
	}
}

func run(t *testing.T, totals map[string]float64, contenders ...contender.Contender) *result.Suite {
	t.Helper()
	return runAgainst(t, "", totals, contenders...)
}

func runAgainst(t *testing.T, baseline string, totals map[string]float64, contenders ...contender.Contender) *result.Suite {
	t.Helper()
	present := func(s workload.Source) (*Trial, error) {
		w := s.Uniform(200, 3, 0.3)
		w.Name, w.Totals = "w", totals
		trial := &Trial{Memory: true}
		for _, c := range contenders {
			trial.Entries = append(trial.Entries, Entry{Workload: w, Contender: c, Ops: []protocol.Op{protocol.Single}, AllQueries: true})
			trial.Ratios = append(trial.Ratios, Ratio{Over: []Figure{{"w", c.Name, protocol.Single}}, Divisor: 1})
		}
		return trial, nil
	}
	return runPlan(t, baseline, present)
}

func runPlan(t *testing.T, baseline string, present func(workload.Source) (*Trial, error)) *result.Suite {
	t.Helper()
	if testing.Short() {
		t.Skip("starts processes")
	}
	tools := contender.Tools{Python: "no-such-python", OpenBLASCore: contender.InheritCore, Baseline: baseline}
	launcher, err := contender.NewLauncher(tools, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	absent := func(workload.Source) (*Trial, error) { return nil, fmt.Errorf("%w: x.csv", workload.ErrMissing) }
	r := Runner{Launcher: launcher, Source: workload.Source{Scale: 1}, Progress: io.Discard, Threads: 1, Repeats: 2, Slice: time.Millisecond}
	suite, err := r.Run(t.Context(), Suite{Plans: []Plan{{"w", present}, {"absent", absent}}})
	if err != nil {
		t.Fatal(err)
	}
	return suite
}

func TestRightAnswersPassAndWhatIsMissingIsNamed(t *testing.T) {
	suite := run(t, nil, contender.SNN, contender.GonumVPTree, contender.Faiss)
	for _, c := range []contender.Contender{contender.SNN, contender.GonumVPTree} {
		if row, _ := suite.Workload("w").Row(c.Name, protocol.Single); row.Checked != 200 || row.Missed+row.Added != 0 {
			t.Errorf("%s: %+v", c.Name, row)
		}
	}
	notes := strings.Join(suite.NotRun, "\n")
	if len(suite.Failures) > 0 || len(suite.Ratios) != 2 || !strings.Contains(notes, "python3-faiss") || !strings.Contains(notes, "x.csv") {
		t.Errorf("got %+v", suite)
	}
}

func TestOnlyOurWrongAnswersFail(t *testing.T) {
	t.Setenv(shrink, "1")
	suite := run(t, nil, contender.SNN, contender.GonumKDTree)
	if len(suite.Failures) != 1 || !strings.HasPrefix(suite.Failures[0], "snn, single on w: missed") {
		t.Errorf("failures: %q", suite.Failures)
	}
	if row, _ := suite.Workload("w").Row(contender.GonumKDTree.Name, protocol.Single); row.Missed == 0 || row.Added != 0 {
		t.Errorf("the peer's row: %+v", row)
	}
}

func TestTheBaselineIsComparedButNotPublished(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	// The wrong total gives both builds a fault.
	totals := map[string]float64{protocol.PairCount: 1}
	suite := runAgainst(t, self, totals, contender.SNN, contender.GonumKDTree)
	if c := suite.Baseline; len(c.Changes) != 1 || c.Changes[0].Contender != "snn" || c.Changes[0].Ratio <= 0 || len(c.Faults) != 1 {
		t.Errorf("the comparison: %+v", c)
	}
	folder := t.TempDir()
	if err := suite.Save(folder); err != nil {
		t.Fatal(err)
	}
	saved, err := result.Load(folder, suite.Name)
	if err != nil {
		t.Fatal(err)
	}
	if len(saved.Workload("w").Rows) != 2 || len(saved.Failures) != 1 || saved.Baseline.Changes != nil || saved.Baseline.Faults != nil {
		t.Errorf("saved: %+v", saved)
	}
}

func TestAWrongTotalFails(t *testing.T) {
	suite := run(t, map[string]float64{protocol.PairCount: 1}, contender.SNN)
	if len(suite.Failures) != 1 || !strings.Contains(suite.Failures[0], "not the known 1") {
		t.Errorf("failures: %q", suite.Failures)
	}
}

func TestNoQueryIsTimedTwiceAndAllAreCounted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace")
	t.Setenv(trace, path)
	suite := runPlan(t, "", func(s workload.Source) (*Trial, error) {
		w := s.Uniform(200, 3, 0.3)
		w.Name = "w"
		return &Trial{Entries: []Entry{{Workload: w, Contender: contender.SNN, Ops: []protocol.Op{protocol.Single}}}}, nil
	})
	row, _ := suite.Workload("w").Row("snn", protocol.Single)
	if got, _ := os.ReadFile(path); row.Queries > 66 || string(got) != fmt.Sprintf("66+%d 132+%[1]d ", row.Queries) {
		t.Errorf("the timed queries: %s", got)
	}
	t.Setenv(trace, "")
	if got, want := *suite.Workload("w").Neighbors, *run(t, nil, contender.SNN).Workload("w").Neighbors; got != want {
		t.Errorf("%v neighbors a query, but %v over all the queries", got, want)
	}
}

func TestJobsAreCheckedAndTimedAsFirstCalls(t *testing.T) {
	for _, op := range []protocol.Op{protocol.Lists, protocol.Step, protocol.Join, protocol.Match} {
		suite := runPlan(t, "", func(s workload.Source) (*Trial, error) {
			w := s.Uniform(200, 3, 0.3)
			w.Name, w.Queries, w.History = "w", w.Points, w.Points.Jiggled(0.03)
			return &Trial{FirstCalls: true, Entries: []Entry{{Workload: w, Contender: contender.SNN, Ops: []protocol.Op{op}}}}, nil
		})
		warm, _ := suite.Workload("w").Row("snn", op)
		first, _ := suite.Workload("w").Row("snn", result.FirstCall)
		if len(suite.Failures) > 0 || warm.Checked != 200 || first.Samples != 2 {
			t.Errorf("%s: %q, %+v, %+v", op, suite.Failures, warm, first)
		}
	}
}
