package runner

import (
	"maps"
	"slices"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
)

// tally counts the neighbors of all of each workload's queries. It comes last, so as to warm nothing.
func (t *trialRun) tally() {
	for _, s := range t.series {
		_, done := t.neighbors[s.Workload]
		if done || s.Contender.Engine != contender.SNN.Engine || s.current != nil || s.session.broken || !s.withinRadius() {
			continue
		}
		pairs, counted := s.values[protocol.PairCount]
		if !counted {
			continue
		}
		if !s.coversAll() {
			reply, err := s.session.Do(protocol.Request{Op: protocol.Tally, Radius: s.Workload.Radius})
			if err != nil {
				t.fail(s, err)
				continue
			}
			pairs = reply.Values[protocol.PairCount]
		}
		t.neighbors[s.Workload] = result.Round(pairs/float64(s.Workload.Queries.Rows()), 6)
	}
}

// record adds the trial's rows and ratios to the suite's result.
func (t *trialRun) record() {
	for _, s := range t.series {
		if s.untimed || len(s.samples) == 0 {
			continue
		}
		if s.current != nil {
			t.compare(s, s.op, s.current.samples, s.samples)
			t.compare(s, result.LongestAdd, s.current.longest, s.longest)
			t.compare(s, result.FirstCall, s.current.first, s.first)
			continue
		}
		w := t.result.Workload(s.Workload.Name)
		if w == nil {
			w = &result.Workload{
				Name: s.Workload.Name, Points: s.Workload.Points.Rows(), Dim: s.Workload.Points.Dim,
				Radius: result.Round(s.Workload.Radius, 5), Paper: s.Workload.Paper,
			}
			t.result.Workloads = append(t.result.Workloads, w)
		}
		s.row.Contender, s.row.Op, s.row.Queries = s.Contender.Name, s.op, s.count
		s.row.Summarize(s.samples)
		w.Rows = append(w.Rows, s.row)
		addRow(w, s, result.LongestAdd, s.longest)
		addRow(w, s, result.FirstCall, s.first)
		for _, op := range slices.Sorted(maps.Keys(s.memory)) {
			w.Rows = append(w.Rows, result.Row{Contender: s.Contender.Name, Op: op, Median: result.Round(s.memory[op], 4)})
		}
		if s.Contender.Ours {
			t.describe(w, s)
		}
	}
	for _, ratio := range t.Ratios {
		if value, ok := ratio.evaluate(t.result); ok {
			t.result.Ratios = append(t.result.Ratios, value)
		}
	}
}

// describe notes what one of our series found out about its workload.
func (t *trialRun) describe(w *result.Workload, s *series) {
	if mean, ok := t.neighbors[s.Workload]; ok {
		w.Neighbors = &mean
	}
	w.NMI = max(w.NMI, result.Round(s.nmi, 4))
	if len(s.matched) > 0 {
		w.Matched = s.matched
	}
}

func addRow(w *result.Workload, s *series, op protocol.Op, samples []float64) {
	if len(samples) > 0 {
		row := result.Row{Contender: s.Contender.Name, Op: op}
		row.Summarize(samples)
		w.Rows = append(w.Rows, row)
	}
}
