package report

import (
	"fmt"
	"strings"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
)

const (
	coreSuite = "core"
	jobsSuite = "jobs"
)

// jobOf is a workload's job, or "" if a filter left it out.
func jobOf(w *result.Workload) protocol.Op {
	for _, row := range w.Rows {
		if row.Op.Job() {
			return row.Op
		}
	}
	return ""
}

func timeOf(w *result.Workload, c contender.Contender, op protocol.Op) string {
	row, _ := w.Row(c.Name, op)
	return timeCell(row.Median)
}

// against gives the fastest peer with its time, and how many times faster c is.
func against(w *result.Workload, c contender.Contender, op protocol.Op) (peer, times string) {
	l, ok := leadOn(w, c.Name, op)
	if !ok {
		return "", ""
	}
	return l.peer.Contender + ", " + duration(l.peer.Median), number(l.times(), 2)
}

// Jobs sets each whole job against its peer.
func (p page) Jobs() *table {
	t := newTable("", "job", "points", "warm", "first call", "fastest peer, warm", "times faster", "on a first call", "warm, with AVX2")
	for _, w := range p.suite(jobsSuite).Workloads {
		op := jobOf(w)
		peer, warm := against(w, contender.SNN, op)
		_, first := against(w, contender.SNN, result.FirstCall)
		_, avx2 := against(w, contender.SNNAVX2, op)
		t.add(w.Name, fmt.Sprintf("%d × %d", w.Points, w.Dim),
			timeOf(w, contender.SNN, op), timeOf(w, contender.SNN, result.FirstCall), peer, warm, first, avx2)
	}
	return t
}

// Radius sets snn against the fastest peer on each core workload.
func (p page) Radius() *table {
	t := newTable("", "workload", "single", "fastest peer", "times faster", "batch", "fastest peer", "times faster")
	for _, w := range p.suite(coreSuite).Workloads {
		line := []string{w.Name}
		for _, kind := range queryKinds {
			peer, times := against(w, contender.SNN, kind.op)
			line = append(line, timeOf(w, contender.SNN, kind.op), peer, times)
		}
		t.add(line...)
	}
	return t
}

// Others has a line for each further suite with a peer.
func (p page) Others() *table {
	t := newTable("", "suite", "fastest peers", "times faster, over its workloads")
	for _, s := range p.suites {
		if s.Name == coreSuite || s.Name == jobsSuite || s.Name == "questions" || s.Name == "uses" {
			continue
		}
		var ratios groups[protocol.Op, float64]
		var peers, spans []string
		for _, w := range s.Workloads {
			for _, l := range leads(w) {
				if l.ours.Contender == w.Rows[0].Contender { // the suite's subject, not a variant
					ratios.add(l.ours.Op, l.times())
					peers = appendNew(peers, l.peer.Contender)
				}
			}
		}
		for _, op := range ratios.keys {
			spans = append(spans, string(op)+" "+span(ratios.values[op]))
		}
		if len(spans) > 0 {
			t.add(s.Name, strings.Join(peers, ", "), strings.Join(spans, "; "))
		}
	}
	return t
}

// Programs has a line for each ratio of a suite of whole programs.
func (p page) Programs(suite string) *table {
	s, t := p.suite(suite), newTable("", "workload", "points", "times", "ratio", "of")
	for _, r := range s.Ratios {
		w := s.Workload(r.Workload)
		var times []string
		for _, row := range w.Rows {
			times = append(times, row.Contender+" "+duration(row.Median))
		}
		t.add(w.Name, fmt.Sprintf("%d × %d", w.Points, w.Dim), strings.Join(times, ", "), number(r.Value, 2), r.Label)
	}
	return t
}

// Spans lists a suite's ratios in a line, for each thing that they are of.
func (p page) Spans(suite string) *table {
	var lines groups[string, string]
	for _, r := range p.suite(suite).Ratios {
		lines.add(r.Label, r.Workload+" "+number(r.Value, 2))
	}
	t := newTable("", "ratio", "workloads")
	for _, label := range lines.keys {
		t.add(label, strings.Join(lines.values[label], ", "))
	}
	return t
}

// serialShare is Amdahl's law solved for two workers. Noise can put a speed-up outside 1 to 2.
func serialShare(speedUp float64) float64 { return min(max(2/speedUp-1, 0), 1) }

func amdahl(serial, cores float64) float64 { return 1 / (serial + (1-serial)/cores) }

// Cores extrapolates each job's speed-up on two workers.
func (p page) Cores() *table {
	t := newTable("", "job", "2 workers, measured", "serial share, estimate", "16 cores, estimate", "64 cores, estimate")
	for _, w := range p.suite(jobsSuite).Workloads {
		add := func(name string, op protocol.Op) {
			one, hasOne := w.Row(contender.SNN.Name, op)
			two, hasTwo := w.Row(contender.SNNTwo.Name, op)
			if hasOne && hasTwo {
				speedUp := one.Median / two.Median
				serial := serialShare(speedUp)
				t.add(name, number(speedUp, 3), fmt.Sprintf("%.0f%%", 100*serial), number(amdahl(serial, 16), 2), number(amdahl(serial, 64), 2))
			}
		}
		add(w.Name, jobOf(w))
		add(w.Name+", without the build", protocol.Pairs)
	}
	return t
}

// Awkward has a line for each kind of data. Its clustering joins that line.
func (p page) Awkward() *table {
	var lines groups[string, string]
	for _, r := range p.suite("awkward").Ratios {
		op, _, _ := strings.Cut(r.Label, ":")
		lines.add(strings.TrimPrefix(r.Workload, "clustering-"), op+" "+number(r.Value, 2))
	}
	t := newTable("", "data", "time over the twin's")
	for _, name := range lines.keys {
		t.add(name, strings.Join(lines.values[name], ", "))
	}
	return t
}
