package runner

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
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
	if testing.Short() {
		t.Skip("starts processes")
	}
	tools := contender.Tools{Python: "no-such-python", OpenBLASCore: contender.InheritCore, Baseline: baseline}
	launcher, err := contender.NewLauncher(tools, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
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
