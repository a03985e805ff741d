package runner

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/gosnn/gosnn/bench/internal/exact"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// A question is a workload, and a number of nearest points or 0 for its radius.
type question struct {
	workload *workload.Workload
	k        int
}

// checkCount is how many of w's queries the brute force answers: by default,
// about a second's worth.
func (t *trialRun) checkCount(w *workload.Workload) int {
	if count := cmp.Or(t.Runner.Check, t.Check); count > 0 {
		return count
	}
	const fewest, most, overhead = 20, 2000, 8
	budget := 4e9 * t.Source.Scale
	if t.Brief {
		budget /= 100
	}
	return min(max(int(budget/float64(w.Points.Rows()*(w.Points.Dim+overhead))), fewest), most)
}

// check compares a reply with the known totals, and its lists with the brute force.
func (t *trialRun) check(s *series, request protocol.Request, reply protocol.Reply) error {
	s.values = reply.Values
	if s.Contender.Ours && s.withinRadius() && s.coversAll() {
		t.checkTotals(s)
	}
	if s.op.Job() && s.withinRadius() {
		t.checkJobTotals(s)
	}
	if s.op == protocol.Program {
		t.checkDigest(s)
	}
	if request.Keep == 0 {
		return nil
	}
	path := filepath.Join(t.Launcher.Folder, protocol.ListsFile)
	lists, err := protocol.ReadLists(path)
	if err != nil {
		return err
	}
	if err := os.Remove(path); err != nil { // or the next contender could pass on these
		return err
	}
	if len(lists) != request.Keep {
		return fmt.Errorf("got %d results, not %d", len(lists), request.Keep)
	}
	if s.op == protocol.DBSCAN {
		return t.checkLabels(s, lists[0])
	}
	q := question{workload: s.Workload}
	if !s.withinRadius() {
		q.k = request.K
	}
	for i, answer := range t.answer(q, len(lists)) {
		missed, added := answer.Compare(lists[i])
		if s.op == protocol.Count {
			missed, added = max(answer.Size-lists[i][0], 0), max(lists[i][0]-answer.Size, 0)
		}
		s.row.Missed, s.row.Added = s.row.Missed+missed, s.row.Added+added
	}
	s.row.Checked = len(lists)
	if s.Contender.Ours && s.row.Missed+s.row.Added > 0 {
		t.fail(s, fmt.Errorf("missed %d pairs and added %d in %d queries", s.row.Missed, s.row.Added, len(lists)))
	}
	return nil
}

// answer returns the right results of the first count queries, and finds each only once.
func (t *trialRun) answer(q question, count int) []exact.Answer {
	if known := len(t.answers[q]); known < count {
		rest := *q.workload
		rest.Queries = rest.Queries.Slice(known, count)
		if q.k > 0 {
			t.answers[q] = append(t.answers[q], exact.Nearest(&rest, q.k)...)
		} else {
			t.answers[q] = append(t.answers[q], exact.Within(&rest)...)
		}
	}
	return t.answers[q][:count]
}

func (t *trialRun) checkTotals(s *series) {
	if s.op == protocol.Build {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(s.Workload.Totals)) {
		if got, want := s.values[name], s.Workload.Totals[name]; got != want {
			t.fail(s, fmt.Errorf("%s is %.17g, not the known %.17g", name, got, want))
		} else {
			s.matched = append(s.matched, fmt.Sprintf("%s %.15g", name, want))
		}
	}
}

// checkDigest holds each contender's results to those of the first, which is ours.
func (t *trialRun) checkDigest(s *series) {
	if t.totals[s.Workload] == nil {
		t.totals[s.Workload] = s.values
	}
	if got, first := s.values[protocol.Digest], t.totals[s.Workload][protocol.Digest]; got != first {
		t.result.Failures = append(t.result.Failures, fmt.Sprintf("%s: the digest of %s is %v, and the first contender's %v", s.Workload.Name, s.Contender.Name, got, first))
	}
}

// checkLabels keeps our labels, which come first, and compares scikit-learn's
// with them. Those are the ones that we promise, so a difference is our failure.
// With BruteLabels, the brute force's are kept in place of ours.
func (t *trialRun) checkLabels(s *series, labels []int) error {
	w := cmp.Or(s.LabelsOf, s.Workload)
	if len(labels) != w.Points.Rows() {
		return fmt.Errorf("got %d labels for %d points", len(labels), w.Points.Rows())
	}
	if w.Classes != nil {
		s.nmi = exact.NMI(w.Classes, labels)
	}
	if t.BruteLabels && t.labels[w] == nil {
		t.labels[w] = exact.DBSCAN(w, s.request().K)
	}
	ours, ok := t.labels[w]
	if !ok {
		if s.Contender.Ours && !s.Contender.Baseline {
			t.labels[w] = labels
		}
		return nil
	}
	s.row.Checked = len(labels)
	for i, label := range labels {
		if label != ours[i] {
			s.row.Missed++
		}
	}
	if s.row.Missed > 0 && s.Contender.Ours {
		t.fail(s, fmt.Errorf("%d labels differ", s.row.Missed))
	} else if s.row.Missed > 0 {
		t.result.Failures = append(t.result.Failures,
			fmt.Sprintf("DBSCAN on %s: %d of our labels differ from those of %s", w.Name, s.row.Missed, s.Contender.Name))
	}
	return nil
}
