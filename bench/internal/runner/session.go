package runner

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"time"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/exact"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// A trialRun is the state of one trial.
type trialRun struct {
	*suiteRun
	*Trial
	slice     time.Duration
	files     map[fileKey]string
	sessions  []*session
	series    []*series
	answers   map[question][]exact.Answer
	labels    map[*workload.Workload][]int              // by DBSCAN: ours, or the brute force's
	totals    map[*workload.Workload]map[string]float64 // of our first answer to a job or a program
	neighbors map[*workload.Workload]float64            // of the mean query
}

// A session is a process with its input loaded. Entries that differ only in
// their radius share one, unless they are weighed.
type session struct {
	*contender.Process
	contender contender.Contender
	command   []string
	input     protocol.Input
	hasBuild  bool
	broken    bool
}

type fileKey struct {
	matrix *workload.Matrix
	format string // "f32", "f64" or "csv"
}

func newTrialRun(r *suiteRun, trial *Trial) *trialRun {
	t := &trialRun{
		suiteRun: r, Trial: trial, slice: r.Slice,
		files:     map[fileKey]string{},
		answers:   map[question][]exact.Answer{},
		labels:    map[*workload.Workload][]int{},
		totals:    map[*workload.Workload]map[string]float64{},
		neighbors: map[*workload.Workload]float64{},
	}
	if trial.Brief {
		t.slice /= 5
	}
	return t
}

// enter starts the chosen contenders and lists their series.
func (t *trialRun) enter(ctx context.Context) error {
	for _, entry := range t.Entries {
		ops := slices.DeleteFunc(slices.Clone(entry.Ops), func(op protocol.Op) bool { return !t.Ops.Allows(string(op)) })
		if len(ops) == 0 || !t.Contenders.Allows(entry.Contender.Name) {
			continue
		}
		input, err := t.input(entry)
		if err != nil {
			return err
		}
		s := t.open(ctx, entry, input)
		if s == nil {
			continue
		}
		var list []*series
		timedBuild := slices.Contains(ops, protocol.Build)
		if !s.hasBuild && (timedBuild || slices.ContainsFunc(ops, protocol.Op.PerQuery)) {
			s.hasBuild = true
			list = append(list, &series{Entry: entry, op: protocol.Build, session: s, untimed: !timedBuild})
		}
		for _, op := range ops {
			if op != protocol.Build {
				list = append(list, &series{Entry: entry, op: op, session: s})
			}
		}
		t.series = append(t.series, t.withBaseline(ctx, list)...)
	}
	return ctx.Err()
}

// open returns an entry's session, or notes why there is none.
func (t *trialRun) open(ctx context.Context, entry Entry, input protocol.Input) *session {
	command, err := t.Launcher.Command(ctx, entry.Contender, input)
	if err != nil && !entry.Contender.Baseline {
		t.notRun(entry.Contender.Name, err)
		return nil
	}
	var s *session
	if err == nil {
		s, err = t.session(ctx, entry.Contender, command, input)
	}
	if err != nil {
		t.fail(&series{Entry: entry, op: protocol.Load}, err)
		return nil
	}
	return s
}

// input writes the files that an entry reads.
func (t *trialRun) input(entry Entry) (protocol.Input, error) {
	w, c := entry.Workload, entry.Contender
	in := protocol.Input{
		Engine: c.Engine, Dim: w.Points.Dim, Float64: w.Float64 || c.Float64,
		Metric: w.Metric, Period: w.Period, Threads: t.Threads, Program: w.Program,
	}
	if c.Threads > 0 {
		in.Threads = c.Threads
	}
	format := "f32"
	if slices.Contains(entry.Ops, protocol.Read) {
		format = "csv"
	} else if in.Float64 {
		format = "f64"
	}
	var errs [3]error
	in.Points, errs[0] = t.file(fileKey{w.Points, format})
	in.Queries, errs[1] = t.file(fileKey{w.Queries, format})
	in.History, errs[2] = t.file(fileKey{w.History, format})
	return in, errors.Join(errs[:]...)
}

func (t *trialRun) file(key fileKey) (string, error) {
	if name, ok := t.files[key]; ok || key.matrix == nil {
		return name, nil
	}
	name := fmt.Sprintf("%d.%s", len(t.files), key.format)
	t.files[key] = name
	file, err := os.Create(filepath.Join(t.Launcher.Folder, name))
	if err != nil {
		return "", err
	}
	if key.format == "csv" {
		err = key.matrix.WriteCSV(file)
	} else {
		err = key.matrix.WriteRaw(file, key.format == "f64")
	}
	return name, errors.Join(err, file.Close())
}

func (t *trialRun) session(ctx context.Context, c contender.Contender, command []string, in protocol.Input) (*session, error) {
	for _, s := range t.sessions {
		if s.contender == c && reflect.DeepEqual(s.input, in) && !t.Memory {
			return s, nil
		}
	}
	s := &session{contender: c, command: command, input: in}
	if process, ok := t.idle[c.Name]; ok && !t.Memory && !t.FirstCalls {
		s.Process = process
		delete(t.idle, c.Name)
	} else {
		var err error
		if s.Process, err = t.Launcher.Start(ctx, c, command, in.Threads); err != nil {
			return nil, err
		}
	}
	t.sessions = append(t.sessions, s)
	reply, err := s.Do(protocol.Request{Op: protocol.Load, Input: in})
	if s.broken = err != nil; !s.broken && !c.Baseline {
		t.result.Contenders[c.Name] = reply.About
	}
	return s, err
}

func (t *trialRun) close() {
	for _, s := range t.sessions {
		name := s.contender.Name
		if s.contender.Runtime == contender.Python && !t.Memory && !s.broken && t.idle[name] == nil {
			t.idle[name] = s.Process
		} else {
			s.Close()
		}
	}
	for _, name := range t.files {
		_ = os.Remove(filepath.Join(t.Launcher.Folder, name)) // the whole folder goes in the end
	}
}
