package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"github.com/gosnn/gosnn/bench/internal/result"
)

//go:embed performance.md.tmpl
var pageTemplate string

// A page is what the template sees.
type page struct {
	suites []*result.Suite
	absent []string
}

// A section is one suite's part of the page.
type section struct {
	Workloads, Ratios, Limits *table
	Details                   []*table
}

// WritePage writes performance.md and its plots into folder. absent names the
// suites that have no results.
func WritePage(folder string, suites []*result.Suite, absent []string) error {
	parsed, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := parsed.Execute(&text, page{suites, absent}); err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	for _, s := range suites {
		if err := Plot(filepath.Join(folder, "plots"), s); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(folder, "performance.md"), append(bytes.TrimSpace(text.Bytes()), '\n'), 0o644)
}

func (p page) find(name string) *result.Suite {
	for _, s := range p.suites {
		if s.Name == name {
			return s
		}
	}
	return nil
}

// Section is nil for a suite without results.
func (p page) Section(name string) *section {
	s := p.find(name)
	if s == nil || len(s.Workloads) == 0 {
		return nil
	}
	if name == paperSuite {
		return &section{Details: paperTables(s)}
	}
	return &section{workloadTable(s), ratioTable(s.Ratios), limitsTable(s), details(s)}
}

// Headline compares snn with the fastest peer on each core workload.
func (p page) Headline() *table {
	t := newTable("", "workload", "single", "fastest peer", "times faster", "batch", "fastest peer", "times faster")
	for _, w := range p.find("core").Workloads {
		line := []string{w.Name}
		for _, kind := range queryKinds {
			if l, ok := leadOn(w, kind.op); ok {
				line = append(line, duration(l.ours.Median), l.peer.Contender+", "+duration(l.peer.Median), number(l.times(), 3))
			} else {
				line = append(line, "", "", "")
			}
		}
		t.add(line...)
	}
	return t
}

// Score says how many targets were met.
func (p page) Score() string {
	targets, misses := tally(p.suites...)
	return fmt.Sprintf("%d of the %d targets on this page are met", targets-len(misses), targets)
}

// Losses lists the missed targets, and the speed ratios without a target that are below 1.
func (p page) Losses() *table {
	var losses []result.Ratio
	for _, s := range p.suites {
		for _, r := range s.Ratios {
			if r.Missed() || !r.IsTarget() && r.Value < 1 {
				r.Workload = s.Name + ": " + r.Workload
				losses = append(losses, r)
			}
		}
	}
	return ratioTable(losses)
}

// Runs says how the suites were run, with a line for those that were run alike.
func (p page) Runs() *table {
	var settings []result.Setting
	names := map[result.Setting][]string{}
	for _, s := range p.suites {
		settings, names[s.Setting] = appendNew(settings, s.Setting), append(names[s.Setting], s.Name)
	}
	t := newTable("", "suites", "command", "machine", "commit", "date")
	for _, s := range settings {
		t.add(strings.Join(names[s], ", "), "`"+s.Command+"`", s.Processor+"; "+s.System, s.Commit, s.Date)
	}
	return t
}

// Versions lists what ran.
func (p page) Versions() *table { return versionTable(p.suites...) }

// NotRun lists what did not, without the advice on getting it.
func (p page) NotRun() (notes []string) {
	for _, name := range p.absent {
		notes = append(notes, "the "+name+" suite")
	}
	for _, s := range p.suites {
		for _, note := range s.NotRun {
			note, _, _ = strings.Cut(note, ";")
			notes = appendNew(notes, "`"+note+"`")
		}
	}
	return notes
}

// Failures lists the wrong answers and crashes on our side.
func (p page) Failures() (failures []string) {
	for _, s := range p.suites {
		failures = slices.Concat(failures, s.Failures)
	}
	return failures
}
