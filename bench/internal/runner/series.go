package runner

import (
	"cmp"
	"context"
	"slices"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
)

// A series stops repeating once it has used this many slices of time, which
// keeps a peer that needs seconds for one build or job from taking minutes.
const (
	patience     = 60
	peerPatience = 15
)

// A warm job is called for this many slices on end. The first call after a pause is not one in a loop: the
// caches are cold, and Linux is slow to give a second thread an idle virtual processor.
const loopSlices = 12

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
	first   []float64 // first calls in fresh processes
	spent   float64   // seconds
	row     result.Row
	memory  map[protocol.Op]float64
	values  map[string]float64 // of the checked reply
	matched []string
	nmi     float64
}

// step takes one sample, or in round 0 warms up, sizes and checks the series.
func (t *trialRun) step(ctx context.Context, s *series, round int) error {
	limit := patience * t.slice.Seconds()
	if (s.op == protocol.Build || s.op.Job()) && !s.Contender.Ours {
		limit = peerPatience * t.slice.Seconds()
	}
	if t.FirstCalls && s.op.Job() {
		return t.stepJob(ctx, s, round, loopSlices*limit/2)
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
	return t.sample(s, round)
}

// stretch is how many queries each round has to itself, so that none finds its path in the caches.
func (t *trialRun) stretch(s *series) int {
	if s.AllQueries {
		return s.Workload.Queries.Rows()
	}
	return max(s.Workload.Queries.Rows()/(t.Repeats+1), 1)
}

func (t *trialRun) sample(s *series, round int) error {
	request := s.request()
	if s.op.PerQuery() {
		request.Start = round * t.stretch(s) % s.Workload.Queries.Rows()
	}
	seconds, length := 0.0, t.slice.Seconds()/2
	if t.FirstCalls && s.op.Job() {
		length = loopSlices * t.slice.Seconds()
	}
	for calls := 1; ; calls++ {
		reply, err := s.session.Do(request)
		if err != nil {
			return err
		}
		// Queries are asked once. Other work repeats to fill the sample, unless it takes next to no time.
		if seconds += reply.Seconds; s.op.PerQuery() || seconds >= length || calls == 100 {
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
		request.K = cmp.Or(w.MinPoints, MinPoints)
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
	} else if s.op.Job() {
		request.Keep = min(s.Workload.Queries.Rows(), t.checkCount(s.Workload))
	}
	reply, err := t.weigh(s, request)
	if err == nil {
		err = t.check(s, request, reply)
	}
	return reply, err
}

// size finds how many queries fill a slice of time, and checks their results.
func (t *trialRun) size(s *series) (reply protocol.Reply, err error) {
	all, fixed := t.stretch(s), s.AllQueries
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

func (s *series) withinRadius() bool {
	return !slices.Contains([]protocol.Op{protocol.Nearest, protocol.Closest, protocol.SingleNearest, protocol.Drain, protocol.Match}, s.op)
}

// coversAll reports whether one reply answers for the whole workload.
func (s *series) coversAll() bool { return !s.op.PerQuery() || s.count == s.Workload.Queries.Rows() }
