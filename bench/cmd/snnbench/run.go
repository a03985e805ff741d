package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/report"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/snn"
)

func (o *options) run(cmd *cobra.Command) error {
	suites, err := o.chosen()
	if err != nil {
		return err
	}
	if snn.Runtime().Backend == "openblas" {
		return errors.New("this is the OpenBLAS build; run the default build, which starts this one for the rows that need it")
	}
	r := &o.runner
	if r.Source.Folder = cmp.Or(r.Source.Folder, os.Getenv("SNN_TESTDATA")); r.Source.Folder != "" {
		if _, err := os.Stat(r.Source.Folder); err != nil {
			return fmt.Errorf("the data folder: %w", err)
		}
	}
	if o.out != "" { // a bad folder should show before the run, not after
		if err := os.MkdirAll(o.out, 0o750); err != nil {
			return err
		}
	}
	scratch, err := os.MkdirTemp("", "snnbench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if r.Launcher, err = contender.NewLauncher(o.tools, scratch); err != nil {
		return err
	}
	r.Progress = cmd.ErrOrStderr()

	setting, failures, measured := describeRun(cmd, r.Threads), 0, 0
	var compared result.Comparison
	for _, s := range suites {
		outcome, err := r.Run(cmd.Context(), s)
		if err != nil {
			return err
		}
		outcome.Setting = setting
		failures, measured = failures+len(outcome.Failures), measured+len(outcome.Workloads)
		compared.Changes = append(compared.Changes, outcome.Baseline.Changes...)
		compared.Faults = append(compared.Faults, outcome.Baseline.Faults...)
		if err := report.Print(cmd.OutOrStdout(), outcome); err != nil {
			return err
		}
		if o.out != "" && len(outcome.Workloads) > 0 {
			if err := errors.Join(outcome.Save(o.out), report.SaveTables(o.out, outcome), report.Plot(o.out, outcome)); err != nil {
				return err
			}
		}
	}
	if o.tools.Baseline != "" {
		if err := report.PrintSlower(cmd.OutOrStdout(), compared); err != nil {
			return err
		}
	}
	if failures > 0 {
		return fmt.Errorf("%d of our checks failed", failures)
	}
	if measured == 0 {
		return errors.New("nothing was measured: the chosen suites lack these contenders and operations, or their data")
	}
	return nil
}

// describeRun leaves out paths, which mean nothing on another machine.
func describeRun(cmd *cobra.Command, threads int) result.Setting {
	command := "snnbench"
	for _, name := range []string{
		"suite", "workload", "contender", "op", "threads", "kernel", "points", "queries", "radius",
		"repeats", "slice", "scale", "check", "openblas-core",
	} {
		if flag := cmd.Flag(name); flag.Changed {
			command += fmt.Sprintf(" --%s %s", name, filepath.Base(strings.Trim(flag.Value.String(), "[]")))
		}
	}
	processor := runtime.GOARCH
	if cpu := cpuid.CPU; cpu.BrandName != "" {
		processor = fmt.Sprintf("%s (%s family %d, model %d)", cpu.BrandName, cpu.VendorID, cpu.Family, cpu.Model)
	}
	return result.Setting{
		Command:   command,
		Date:      time.Now().UTC().Format(time.DateOnly),
		Commit:    commit(),
		Processor: fmt.Sprintf("%s, %d cores", processor, runtime.NumCPU()),
		System:    fmt.Sprintf("%s/%s, %s", runtime.GOOS, runtime.GOARCH, runtime.Version()),
		Threads:   threads,
	}
}

// commit is known when go build ran in a git checkout.
func commit() string {
	revision, suffix := "unknown", ""
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				revision = fmt.Sprintf("%.10s", s.Value)
			} else if s.Key == "vcs.modified" && s.Value == "true" {
				suffix = " (modified)"
			}
		}
	}
	return revision + suffix
}
