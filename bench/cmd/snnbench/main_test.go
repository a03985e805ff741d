package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gosnn/gosnn/bench/internal/result"
)

func TestBadFlagsAreNamed(t *testing.T) {
	for args, want := range map[string]string{
		"--suite fast":                   `--suite "fast" matches none of`,
		"--workload blobs":               `--workload "blobs" matches none of`,
		"--contender fais":               `--contender "fais" matches none of`,
		"--op query":                     `--op "query" matches none of`,
		"--threads 0":                    "must be positive",
		"--scale 2":                      "--scale",
		"--points a.npy":                 "radius",
		"--points a.npy --radius NaN":    "--radius",
		"--queries a.npy":                "--queries needs --points",
		"--baseline no-such-program":     "the baseline: ",
		"docs no-results-here nor-there": "no results in no-results-here",
	} {
		cmd := newCommand()
		cmd.SetArgs(strings.Fields(args))
		cmd.SetOut(io.Discard)
		if err := cmd.Execute(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}

func generatedPage(t *testing.T, results string) []byte {
	t.Helper()
	docs := t.TempDir()
	if err := writeDocs(results, docs); err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(docs, "performance.md"))
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestSeparateRunsMergeWithTheirLosses(t *testing.T) {
	results := t.TempDir()
	for name, value := range map[string]float64{"nearest": 2.5, "pairs": 4} {
		s := result.Suite{
			Name: name, Setting: result.Setting{Command: "snnbench --suite " + name},
			Workloads: []*result.Workload{{Name: "w", Rows: []result.Row{{Contender: "snn", Op: "batch", Median: 1.5e-6}}}},
			Ratios:    []result.Ratio{{Workload: "w", Label: "lead", Value: value, AtLeast: 3}},
		}
		if err := s.Save(results); err != nil {
			t.Fatal(err)
		}
	}
	page := string(generatedPage(t, results))
	for _, want := range []string{
		"1 of the 2 targets", "| nearest: w | lead | 2.5 | ≥ 3 | **MISSED** |", "| w | lead | 4 | ≥ 3 | met |",
		"1.5 µs", "`snnbench --suite pairs`", "the core suite",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q:\n%s", want, page)
		}
	}
}

func TestPerformancePageIsGenerated(t *testing.T) {
	const results = "../../results"
	if _, err := os.Stat(results); err != nil || testing.Short() {
		t.Skip("draws the plots of bench/results")
	}
	committed, err := os.ReadFile("../../../docs/performance.md")
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(committed, generatedPage(t, results)) {
		t.Error("docs/performance.md differs from bench/results; run make bench-docs")
	}
}
