package report

import (
	"bytes"
	"embed"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/result"
)

//go:embed *.tmpl
var templates embed.FS

// A page is what a template sees.
type page struct {
	suites []*result.Suite
	absent []string
}

// WritePages writes the pages of figures and their plots into folder. absent names the
// suites that have no results.
func WritePages(folder string, suites []*result.Suite, absent []string) error {
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	var performance, paper, beyond page
	pageOf := func(suite string) *page {
		switch suite {
		case paperSuite:
			return &paper
		case "beyond":
			return &beyond
		}
		return &performance
	}
	for _, s := range suites {
		p := pageOf(s.Name)
		p.suites = append(p.suites, s)
		if err := Plot(filepath.Join(folder, "plots"), s); err != nil {
			return err
		}
	}
	for _, name := range absent {
		p := pageOf(name)
		p.absent = append(p.absent, name)
	}
	return errors.Join(performance.write(folder, "performance.md"), paper.write(folder, "paper.md"), beyond.write(folder, "large-jobs.md"))
}

func (p page) write(folder, name string) error {
	parsed, err := template.ParseFS(templates, name+".tmpl", "parts.tmpl")
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := parsed.Execute(&text, p); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, name), append(bytes.TrimSpace(text.Bytes()), '\n'), 0o644)
}

// suite is empty if it has no results.
func (p page) suite(name string) *result.Suite {
	for _, s := range p.suites {
		if s.Name == name {
			return s
		}
	}
	return &result.Suite{}
}

// Paper has the tables of the paper's experiments.
func (p page) Paper() []*table { return paperTables(p.suite(paperSuite)) }

// Losses lists the rows in which a peer is ahead.
func (p page) Losses() *table { return lossTable(p.suites...) }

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

// Versions lists our kernel and the peers' releases.
func (p page) Versions() string {
	var versions []string
	for _, s := range p.suites {
		for _, name := range contenders(s.Workloads...) {
			if about := s.Contenders[name]; name == contender.SNN.Name || name == contender.Command.Name {
				kernel, _, _ := strings.Cut(about, ",")
				versions = appendNew(versions, "snn's "+kernel)
			} else if !isOurs(name) && name != contender.Machine.Name {
				versions = appendNew(versions, about)
			}
		}
	}
	return strings.Join(versions, "; ")
}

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
