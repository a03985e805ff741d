package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/runner"
	"github.com/gosnn/gosnn/bench/internal/suite"
)

// options are the flags of a run.
type options struct {
	runner          runner.Runner
	tools           contender.Tools
	suites          []string
	points, queries string
	radius          float64
	out             string
}

var operations = []string{
	"build", "single", "batch", "stream", "nearest", "closest", "single-nearest", "count", "trickle", "drain",
	"pairs", "lists", "step", "match", "join", "dbscan", "program", "read", "bandwidth", "float32", "int8",
}

func newRunCommand() *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:   "snnbench",
		Short: "Measure gosnn beside other libraries, and check their answers",
		Example: `  snnbench --workload sift --contender snn,faiss --op batch
  snnbench --suite full --data ~/snn-data
  snnbench --points base.npy --queries queries.npy --radius 0.5 --threads 8`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	f, r := cmd.Flags(), &o.runner
	f.SortFlags = false
	f.StringSliceVar(&o.suites, "suite", []string{"core"}, `suites to run (see "snnbench list"); "full" is all but paper and beyond`)
	f.StringSliceVar((*[]string)(&r.Workloads), "workload", nil, "run only these workloads; * matches anything")
	f.StringSliceVar((*[]string)(&r.Contenders), "contender", nil, "run only these contenders; * matches anything")
	f.StringSliceVar((*[]string)(&r.Ops), "op", nil, "measure only these: "+strings.Join(operations, ", "))
	f.IntVar(&r.Threads, "threads", 1, "threads for every contender that can use them")
	f.StringVar(&o.tools.Kernel, "kernel", "", "our kernel: "+strings.Join(asm.Kernels(), ", ")+" (default: the last)")
	f.StringVar(&r.Source.Folder, "data", "", "`folder` of data files (default: $SNN_TESTDATA)")
	f.StringVar(&o.points, "points", "", "your own points, a `file` in any format that snn reads")
	f.StringVar(&o.queries, "queries", "", "your own queries, a `file` (default: some of the points)")
	f.Float64Var(&o.radius, "radius", 0, "the Euclidean radius for your own points")
	f.IntVar(&r.Repeats, "repeats", 5, "samples of each figure")
	f.DurationVar(&r.Slice, "slice", 50*time.Millisecond, "rough length of a sample")
	f.Float64Var(&r.Source.Scale, "scale", 1, "share of each workload's points and queries to use")
	f.IntVar(&r.Check, "check", 0, "most queries to answer by brute force (default: about a second's worth)")
	f.StringVar(&o.out, "out", "", "write SUITE.json, the full tables as SUITE.txt, and plots into this `folder`")
	f.StringVar(&o.tools.Baseline, "baseline", "", "also time ours in this `program`: snnbench built against an earlier library")
	f.StringVar(&o.tools.Python, "python", defaultPython(), "the Python that has the peers")
	f.StringVar(&o.tools.OpenBLASCore, "openblas-core", contender.BestCore,
		`OPENBLAS_CORETYPE for all: a core's name, "best" or "inherit"`)
	cmd.MarkFlagsRequiredTogether("points", "radius")
	cmd.MarkFlagsMutuallyExclusive("points", "suite")
	return cmd
}

// defaultPython prefers the system's, which sees Debian's packages.
func defaultPython() string {
	const system = "/usr/bin/python3"
	if _, err := os.Stat(system); err == nil {
		return system
	}
	return "python3"
}

// chosen checks the options, and returns the suites that they leave something of.
func (o *options) chosen() ([]runner.Suite, error) {
	r := o.runner
	switch {
	case r.Threads < 1 || r.Repeats < 1 || r.Slice <= 0 || r.Check < 0:
		return nil, errors.New("--threads, --repeats and --slice must be positive, and --check not negative")
	case !(r.Source.Scale > 0 && r.Source.Scale <= 1):
		return nil, errors.New("--scale must be above 0 and at most 1")
	case !(o.radius >= 0) || math.IsInf(o.radius, 1):
		return nil, errors.New("--radius must be finite and not negative")
	case o.queries != "" && o.points == "":
		return nil, errors.New("--queries needs --points")
	}
	names := []string{"full"}
	var suites []runner.Suite
	var workloads []string
	for _, s := range suite.All() {
		names = append(names, s.Name)
		inFull := slices.ContainsFunc(suite.Full(), func(f runner.Suite) bool { return f.Name == s.Name })
		if runner.Filter(o.suites).Allows(s.Name) || inFull && slices.Contains(o.suites, "full") {
			suites = append(suites, s)
		}
	}
	if o.points != "" {
		suites = []runner.Suite{suite.Own(o.points, o.queries, o.radius)}
	}
	for _, s := range suites {
		workloads = append(workloads, workloadNames(s)...)
	}
	suites = slices.DeleteFunc(suites, func(s runner.Suite) bool {
		return !slices.ContainsFunc(workloadNames(s), r.Workloads.Allows)
	})
	return suites, errors.Join(
		checkFilter("suite", o.suites, names), checkFilter("workload", r.Workloads, workloads),
		checkFilter("contender", r.Contenders, contenderNames()), checkFilter("op", r.Ops, operations))
}

func checkFilter(flag string, filter runner.Filter, names []string) error {
	for _, pattern := range filter {
		if !slices.ContainsFunc(names, runner.Filter{pattern}.Allows) {
			choices := slices.Compact(slices.Sorted(slices.Values(names)))
			return fmt.Errorf("--%s %q matches none of: %s", flag, pattern, strings.Join(choices, " "))
		}
	}
	return nil
}

func workloadNames(s runner.Suite) (names []string) {
	for _, plan := range s.Plans {
		names = append(names, plan.Name)
	}
	return names
}

func contenderNames() (names []string) {
	for _, c := range contender.All {
		names = append(names, c.Name)
	}
	return names
}
