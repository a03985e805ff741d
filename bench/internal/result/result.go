// Package result defines what a suite measured, and its JSON file.
package result

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gosnn/gosnn/bench/internal/protocol"
)

// A Suite is the outcome of one suite in one run.
type Suite struct {
	Name       string            `json:"name"`
	Setting    Setting           `json:"setting"`
	Contenders map[string]string `json:"contenders"` // versions and kernels, by name
	NotRun     []string          `json:"notRun,omitempty"`
	Failures   []string          `json:"failures,omitempty"`
	Workloads  []*Workload       `json:"workloads"`
	Ratios     []Ratio           `json:"ratios,omitempty"`
	Baseline   Comparison        `json:"-"` // for developers, and never published
}

// A Setting says where and how a suite ran.
type Setting struct {
	Command   string `json:"command"`
	Date      string `json:"date"`
	Commit    string `json:"commit"`
	Processor string `json:"processor"`
	System    string `json:"system"`
	Threads   int    `json:"threads"`
}

// A Workload holds the measurements on one workload.
type Workload struct {
	Name      string   `json:"name"`
	Points    int      `json:"points"`
	Dim       int      `json:"dim"`
	Radius    float64  `json:"radius"`
	Neighbors *float64 `json:"neighbors,omitempty"` // of the mean query, if ours counted them
	NMI       float64  `json:"nmi,omitempty"`
	Paper     *float64 `json:"paper,omitempty"`   // see workload.Workload
	Matched   []string `json:"matched,omitempty"` // known totals that we reproduced
	Rows      []Row    `json:"rows"`
}

// Measurements that come with an operation rather than from one of their own.
// All but the last three are in bytes.
const (
	IndexMemory   protocol.Op = "index-memory"   // held by the index
	BuildMemory   protocol.Op = "build-memory"   // needed beyond that while building
	PeakMemory    protocol.Op = "peak-memory"    // the growth of the process at its peak
	ProcessMemory protocol.Op = "process-memory" // the whole process at its peak
	MemoryGrowth  protocol.Op = "memory-growth"  // see protocol.Growth
	LongestAdd    protocol.Op = "longest-add"    // of a trickle, in seconds
	FirstCall     protocol.Op = "first-call"     // of a job in a fresh process, in seconds
)

// A Row is one contender's figure for one operation: seconds (a query, where
// the operation has queries), bytes, or for the machine's limits work a second.
type Row struct {
	Contender string      `json:"by"`
	Op        protocol.Op `json:"op"`
	Median    float64     `json:"median"`
	Spread    float64     `json:"spread,omitempty"`  // (largest - smallest) / median
	Samples   int         `json:"samples,omitempty"` // omitted if 1
	Queries   int         `json:"queries,omitempty"` // in a sample
	Checked   int         `json:"checked,omitempty"` // queries or labels compared
	Missed    int         `json:"missed,omitempty"`  // pairs, or labels that differ
	Added     int         `json:"added,omitempty"`
}

// Summarize sets the row's figures from at least one sample.
func (r *Row) Summarize(samples []float64) {
	r.Median = Round(Median(samples), 4)
	if n := len(samples); n > 1 && r.Median > 0 {
		r.Samples, r.Spread = n, Round((slices.Max(samples)-slices.Min(samples))/r.Median, 2)
	}
}

// Median needs at least one value.
func Median(values []float64) float64 {
	sorted, n := slices.Sorted(slices.Values(values)), len(values)
	return (sorted[(n-1)/2] + sorted[n/2]) / 2
}

// Round keeps the given number of significant digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // always a number
	return rounded
}

// A Ratio compares figures of one run.
type Ratio struct {
	Workload string  `json:"workload"`
	Label    string  `json:"label"`
	Value    float64 `json:"value"`
}

// Workload returns the named workload, or nil.
func (s *Suite) Workload(name string) *Workload {
	for _, w := range s.Workloads {
		if w.Name == name {
			return w
		}
	}
	return nil
}

// Row finds a measurement. The workload may be nil.
func (w *Workload) Row(contender string, op protocol.Op) (Row, bool) {
	if w != nil {
		for _, row := range w.Rows {
			if row.Contender == contender && row.Op == op {
				return row, true
			}
		}
	}
	return Row{}, false
}

// Save writes the suite to NAME.json in folder. One file a suite lets suites be
// run separately and reported together.
func (s *Suite) Save(folder string) error {
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	// One record a line is compact, yet gives readable diffs. A quote inside a
	// string is escaped, so these patterns match only structure.
	for _, start := range []string{`{"name":`, `{"by":`, `{"workload":`} {
		text = bytes.ReplaceAll(text, []byte(start), []byte("\n"+start))
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, s.Name+".json"), append(text[1:], '\n'), 0o644)
}

// Load reads the named suite from folder.
func Load(folder, name string) (*Suite, error) {
	path := filepath.Join(folder, name+".json")
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var s Suite
	if err := json.Unmarshal(text, &s); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &s, nil
}
