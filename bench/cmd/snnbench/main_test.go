package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/snn"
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
		if strings.HasPrefix(args, "--baseline") && snn.Runtime().Backend == "openblas" {
			want = "run the default build"
		}
		cmd := newCommand()
		cmd.SetArgs(strings.Fields(args))
		cmd.SetOut(io.Discard)
		if err := cmd.Execute(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}

func generate(t *testing.T, results string) (docs string) {
	t.Helper()
	docs = t.TempDir()
	if err := writeDocs(results, docs); err != nil {
		t.Fatal(err)
	}
	return docs
}

func readPage(t *testing.T, docs, name string) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(docs, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestSeparateRunsMergeWithTheirLosses(t *testing.T) {
	results := t.TempDir()
	for name, rows := range map[string][]result.Row{
		"jobs": {
			{Contender: "snn", Op: "lists", Median: 0.16}, {Contender: "snn-2-workers", Op: "lists", Median: 0.1},
			{Contender: "snn-avx2", Op: "lists", Median: 0.64}, {Contender: "nanoflann", Op: "lists", Median: 0.32},
		},
		"varied": {
			{Contender: "snn", Op: "build", Median: 3}, {Contender: "snn", Op: "index-memory", Median: 9},
			{Contender: "faiss", Op: "build", Median: 1}, {Contender: "faiss", Op: "index-memory", Median: 1},
			{Contender: "nanoflann", Op: "build", Median: 2}, {Contender: "nanoflann", Op: "single", Median: 1e-6},
		},
	} {
		s := result.Suite{
			Name: name, Setting: result.Setting{Command: "snnbench --suite " + name},
			Workloads: []*result.Workload{{Name: "w", Rows: rows}},
		}
		if err := s.Save(results); err != nil {
			t.Fatal(err)
		}
	}
	page := readPage(t, generate(t, results), "performance.md")
	for _, want := range []string{
		"| nanoflann, 320 ms | 2 |", "| w | 1.6 | 25% | 3.4 | 3.8 |",
		"| snn | build | faiss: varied/w 3; nanoflann: varied/w 1.5 |\n| snn-avx2 | lists | nanoflann: w 2 |\n\n",
		"`snnbench --suite jobs`", "the core suite",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q:\n%s", want, page)
		}
	}
}

func TestPagesAreGenerated(t *testing.T) {
	const results = "../../results"
	if _, err := os.Stat(results); err != nil || testing.Short() {
		t.Skip("draws the plots of bench/results")
	}
	docs := generate(t, results)
	for _, name := range []string{"performance.md", "paper.md"} {
		if readPage(t, docs, name) != readPage(t, "../../../docs", name) {
			t.Errorf("docs/%s differs from bench/results; run make bench-docs", name)
		}
	}
}
