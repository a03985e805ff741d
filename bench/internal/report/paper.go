package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
)

const paperSuite = "paper"

// A sweep is one of the paper's synthetic experiments.
type sweep struct {
	group, title string
	byDim        bool
}

var sweeps = []sweep{
	{"n2", "Varying n at d = 2", false},
	{"n50", "Varying n at d = 50", false},
	{"d", "Varying d at n = 10,000", true},
	{"n3", "Varying n at d = 3", false},
	{"lowd", "d = 2 to 4 at n = 10,000", true},
}

func group(s *result.Suite, name string) (workloads []*result.Workload) {
	for _, w := range s.Workloads {
		if strings.HasPrefix(w.Name, name+"/") {
			workloads = append(workloads, w)
		}
	}
	return workloads
}

func (sw sweep) axis() string {
	if sw.byDim {
		return "d"
	}
	return "n"
}

// A step is one size or dimension of a sweep, at each radius.
type step struct {
	value int
	radii []*result.Workload
}

func (sw sweep) steps(s *result.Suite) (steps []step) {
	for _, w := range group(s, sw.group) {
		value := w.Points
		if sw.byDim {
			value = w.Dim
		}
		if len(steps) == 0 || steps[len(steps)-1].value != value {
			steps = append(steps, step{value: value})
		}
		last := &steps[len(steps)-1]
		last.radii = append(last.radii, w)
	}
	return steps
}

// mean averages over the radii, as the paper does. It is 0 if nothing was measured.
func (st step) mean(contender string, op protocol.Op) float64 {
	sum, count := 0.0, 0
	for _, w := range st.radii {
		if row, ok := w.Row(contender, op); ok {
			sum, count = sum+row.Median, count+1
		}
	}
	return sum / float64(max(count, 1))
}

// besidePaper prints our figure, and the paper's in brackets.
func besidePaper(ours float64, w *result.Workload) string {
	if w.Paper == nil {
		return number(ours, 4)
	}
	return fmt.Sprintf("%s [%s]", number(ours, 4), number(*w.Paper, 4))
}

func share(w *result.Workload) string {
	if w.Neighbors == nil {
		return ""
	}
	return besidePaper(*w.Neighbors/float64(w.Points)*100, w)
}

func timeCell(seconds float64) string {
	if seconds == 0 {
		return ""
	}
	return duration(seconds)
}

func (sw sweep) tables(s *result.Suite) []*table {
	names := contenders(group(s, sw.group)...)
	shares := newTable(sw.title+": percentage returned [the paper's]", sw.axis())
	times := newTable(sw.title+": time a query, mean of the radii", append([]string{sw.axis()}, names...)...)
	for i, st := range sw.steps(s) {
		line := []string{strconv.Itoa(st.value)}
		for _, w := range st.radii {
			if line = append(line, share(w)); i == 0 {
				shares.rows[0] = append(shares.rows[0], "r = "+number(w.Radius, 4))
			}
		}
		shares.add(line...)
		line = []string{strconv.Itoa(st.value)}
		for _, name := range names {
			line = append(line, timeCell(st.mean(name, protocol.Single)))
		}
		times.add(line...)
	}
	return []*table{shares, times}
}

// settingTable has a line for each workload that op was measured on, with an
// optional column that describe fills.
func settingTable(title string, workloads []*result.Workload, op protocol.Op, column string, describe func(*result.Workload) string) *table {
	names := slices.DeleteFunc(contenders(workloads...), func(name string) bool {
		return step{radii: workloads}.mean(name, op) == 0
	})
	t := newTable(title, append([]string{"data", column}, names...)...)
	for _, w := range workloads {
		if !slices.ContainsFunc(w.Rows, func(row result.Row) bool { return row.Op == op }) {
			continue
		}
		_, setting, _ := strings.Cut(w.Name, "/")
		if op == protocol.Build {
			setting, _, _ = strings.Cut(setting, " ") // one build serves every radius
		}
		line := []string{setting, describe(w)}
		for _, name := range names {
			row, _ := w.Row(name, op)
			line = append(line, timeCell(row.Median))
		}
		t.add(line...)
	}
	return t
}

// checkTable sums each contender's differences from the right answers.
func checkTable(s *result.Suite) *table {
	t := newTable("Answers", "contender", "queries and labels checked", "missed", "added")
	for _, name := range contenders(s.Workloads...) {
		var sum result.Row
		for _, w := range s.Workloads {
			for _, row := range w.Rows {
				if row.Contender == name {
					sum.Checked, sum.Missed, sum.Added = sum.Checked+row.Checked, sum.Missed+row.Missed, sum.Added+row.Added
				}
			}
		}
		t.add(name, strconv.Itoa(sum.Checked), strconv.Itoa(sum.Missed), strconv.Itoa(sum.Added))
	}
	return t
}

func paperTables(s *result.Suite) []*table {
	var tables []*table
	for _, sw := range sweeps {
		tables = append(tables, sw.tables(s)...)
	}
	nmi := func(w *result.Workload) string { return besidePaper(w.NMI, w) }
	shape := func(w *result.Workload) string { return fmt.Sprintf("%d × %d", w.Points, w.Dim) }
	tables = append(tables,
		settingTable("Real data: time a query", group(s, "real"), protocol.Single, "percentage returned [the paper's]", share),
		settingTable("Real data: time to build", group(s, "real"), protocol.Build, "size", shape),
		settingTable("DBSCAN: time, with the build", group(s, "dbscan"), protocol.DBSCAN, "NMI [the paper's]", nmi),
		checkTable(s))
	return slices.DeleteFunc(tables, (*table).Empty)
}
