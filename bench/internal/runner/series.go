package runner

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
)

// A series stops repeating once it has used this many slices of time, which
// keeps a peer that needs seconds for one build from taking minutes.
const (
	patience          = 60
	peerBuildPatience = 15
)

const (
	threadBatch = 32  // the fewest queries that make a further thread worth starting
	coldStart   = 0.1 // seconds that a first call may lose to setting up
)

// A series is the samples of one operation by one entry.
type series struct {
	Entry
	op      protocol.Op
	session *session
	untimed bool    // a build that is only there for the queries
	current *series // for a series of the baseline, the one that it is compared with

	count   int // queries in a request
	samples []float64
	longest []float64 // each sample's longest Add, if it has any
	spent   float64   // seconds
	row     result.Row
	memory  map[protocol.Op]float64
	values  map[string]float64 // of the checked reply
	matched []string
	nmi     float64
}

// step takes one sample, or in round 0 warms up, sizes and checks the series.
func (t *trialRun) step(s *series, round int) error {
	limit := patience * t.slice.Seconds()
	if s.op == protocol.Build && !s.Contender.Ours {
		limit = peerBuildPatience * t.slice.Seconds()
	}
	if round == 0 {
		reply, err := t.warmUp(s)
		// A warm-up that uses up the time is the one sample: being cold mattered little to it.
		if s.spent = reply.Seconds; err == nil && s.spent >= limit {
			s.addSample(reply.Seconds, 1, reply)
		}
		return err
	}
	if s.untimed || s.spent >= limit {
		return nil
	}
	request := s.request()
	if s.op.PerQuery() {
		// Each round moves on through the list, so that a slow peer's few queries are not always the same.
		request.Start = (round - 1) * s.count % (s.Workload.Queries.Rows() - s.count + 1)
	}
	seconds := 0.0
	for calls := 1; ; calls++ {
		reply, err := s.session.Do(request)
		if err != nil {
			return err
		}
		// A contender that takes next to no time must not keep us here.
		if seconds += reply.Seconds; seconds >= t.slice.Seconds()/2 || calls == 100 {
			s.addSample(seconds, calls, reply)
			return nil
		}
	}
}

func (s *series) request() protocol.Request {
	w := s.Workload
	request := protocol.Request{Op: s.op, Count: s.count, Radius: w.Radius, K: cmp.Or(w.K, NearestK), Adds: w.Adds}
	switch s.op {
	case protocol.DBSCAN:
		request.K = MinPoints
	case protocol.Closest:
		request.K = 1
	}
	return request
}

func (s *series) addSample(seconds float64, calls int, last protocol.Reply) {
	s.spent += seconds
	sample := seconds / float64(calls*max(s.count, 1))
	if s.op == protocol.Drain {
		sample /= float64(s.Workload.K)
	}
	if longest, ok := last.Values[protocol.LongestAdd]; ok {
		s.longest = append(s.longest, longest)
	}
	if work, isRate := last.Values[protocol.Work]; isRate {
		if work == 0 {
			return
		}
		sample = work / sample
	}
	s.samples = append(s.samples, sample)
}

func (t *trialRun) warmUp(s *series) (protocol.Reply, error) {
	if s.op.PerQuery() {
		return t.size(s)
	}
	request := s.request()
	if s.op == protocol.DBSCAN || s.op == protocol.Drain {
		request.Keep = 1
	}
	reply, err := t.weigh(s, request)
	if err == nil {
		err = t.check(s, request, reply)
	}
	return reply, err
}

// size finds how many queries fill a slice of time, and checks their results.
func (t *trialRun) size(s *series) (reply protocol.Reply, err error) {
	all, fixed := s.Workload.Queries.Rows(), s.AllQueries
	s.count = min(2, all)
	if !slices.Contains([]protocol.Op{protocol.Single, protocol.Closest, protocol.SingleNearest, protocol.Count}, s.op) {
		s.count = min(max(s.count, s.MinBatch, threadBatch*(t.Threads-1)), all)
	}
	if fixed {
		s.count = all
	}
	for _, other := range t.series {
		if other.Contender.Name == s.PacedBy && other.current == nil && other.op == s.op && other.row.Checked > 0 {
			s.count, fixed = min(other.count, all), true
			break
		}
	}
	if s.current != nil && s.current.count > 0 {
		s.count, fixed = s.current.count, true
	}
	for cold := true; ; cold = false {
		request := s.request()
		request.Keep = min(s.count, t.checkCount(s.Workload))
		if reply, err = s.session.Do(request); err != nil {
			return reply, err
		}
		room := t.slice.Seconds() / max(reply.Seconds, 1e-9)
		// A first call may be slow only for being the first, so a short one does not settle the count.
		if fixed || s.count == all || room < 2 && (!cold || reply.Seconds > coldStart) {
			return reply, t.check(s, request, reply)
		}
		s.count = min(int(float64(s.count)*max(1, min(room, 16))), all)
	}
}

// weigh makes a request and notes the memory that it took.
func (t *trialRun) weigh(s *series, request protocol.Request) (protocol.Reply, error) {
	if !t.Memory {
		return s.session.Do(request)
	}
	resident := s.session.ResetPeak()
	before := s.session.Memory()
	reply, err := s.session.Do(request)
	after := s.session.Memory()
	code := after.Files - before.Files
	peak := max(after.Peak-before.Now-code, 0)

	s.memory = map[protocol.Op]float64{}
	if growth, ok := reply.Values[protocol.Growth]; ok {
		s.memory[result.MemoryGrowth] = growth
	}
	if s.op != protocol.Build {
		if resident {
			s.memory[result.PeakMemory], s.memory[result.ProcessMemory] = peak, after.Peak
		}
		return reply, err
	}
	held, known := reply.Values[protocol.Held]
	if !known {
		held = after.Now - before.Now - code
	}
	if known || resident {
		s.memory[result.IndexMemory] = max(held, 0)
	}
	// Both bound a Go heap's peak from above, and the count of bytes is the finer for small ones.
	if allocated, ok := reply.Values[protocol.Allocated]; ok {
		peak = min(peak, allocated)
	}
	if resident {
		s.memory[result.BuildMemory] = max(peak-held, 0)
	}
	return reply, err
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
		if len(s.longest) > 0 {
			row := result.Row{Contender: s.Contender.Name, Op: result.LongestAdd}
			row.Summarize(s.longest)
			w.Rows = append(w.Rows, row)
		}
		for _, op := range slices.Sorted(maps.Keys(s.memory)) {
			w.Rows = append(w.Rows, result.Row{Contender: s.Contender.Name, Op: op, Median: result.Round(s.memory[op], 4)})
		}
		if s.Contender.Ours {
			describe(w, s)
		}
	}
	for _, ratio := range t.Ratios {
		if value, ok := ratio.evaluate(t.result); ok {
			if t.Threads != 1 { // the targets are set for one thread
				value.AtLeast, value.AtMost = 0, 0
			}
			t.result.Ratios = append(t.result.Ratios, value)
		}
	}
}

// describe notes what one of our series found out about its workload.
func describe(w *result.Workload, s *series) {
	pairs, counted := s.values[protocol.PairCount]
	if counted && s.withinRadius() && (w.Neighbors == nil || s.count == s.Workload.Queries.Rows()) {
		mean := result.Round(pairs/float64(s.count), 6)
		w.Neighbors = &mean
	}
	w.NMI = max(w.NMI, result.Round(s.nmi, 4))
	if len(s.matched) > 0 {
		w.Matched = s.matched
	}
}

func (s *series) withinRadius() bool {
	return !slices.Contains([]protocol.Op{protocol.Nearest, protocol.Closest, protocol.SingleNearest, protocol.Drain}, s.op)
}
