package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
)

func isOurs(name string) bool {
	return slices.ContainsFunc(contender.All, func(c contender.Contender) bool { return c.Name == name && c.Ours })
}

// A lead sets one of our rows against the fastest peer's.
type lead struct {
	ours, peer result.Row
}

// times is how many times faster ours is.
func (l lead) times() float64 { return l.peer.Median / l.ours.Median }

// leadOn lets a peer's single queries stand for a batch, and its batch for single queries that it was not asked.
func leadOn(w *result.Workload, ours string, op protocol.Op) (l lead, ok bool) {
	for _, row := range w.Rows {
		_, hasOwn := w.Row(row.Contender, op)
		eligible := row.Op == op || op == protocol.Batch && row.Op == protocol.Single ||
			op == protocol.Single && row.Op == protocol.Batch && !hasOwn
		if eligible && !isOurs(row.Contender) && (l.peer.Median == 0 || row.Median < l.peer.Median) {
			l.peer = row
		}
	}
	l.ours, ok = w.Row(ours, op)
	return l, ok && l.peer.Median > 0
}

// leads has every timed row of ours that a peer was measured on.
func leads(w *result.Workload) (all []lead) {
	for _, row := range w.Rows {
		if l, ok := leadOn(w, row.Contender, row.Op); ok && isOurs(row.Contender) && !strings.Contains(string(row.Op), "memory") {
			all = append(all, l)
		}
	}
	return all
}

// indexBuilds keeps the builds, without those of the brute forces. These have next to nothing
// to do, and as the fastest peers they would hide a loss to a real index.
func indexBuilds(w *result.Workload) *result.Workload {
	brute := []string{contender.Faiss.Name, contender.SklearnBrute.Name, contender.NumPyGemv.Name}
	return &result.Workload{Rows: slices.DeleteFunc(slices.Clone(w.Rows), func(row result.Row) bool {
		return row.Op != protocol.Build || slices.Contains(brute, row.Contender)
	})}
}

// groups keeps lists by key, in the order in which the keys came.
type groups[K comparable, V string | float64] struct {
	keys   []K
	values map[K][]V
}

func (g *groups[K, V]) add(key K, value V) {
	if g.values == nil {
		g.values = map[K][]V{}
	}
	g.keys, g.values[key] = appendNew(g.keys, key), append(g.values[key], value)
}

// span prints the range of some ratios.
func span(ratios []float64) string {
	low, high := number(slices.Min(ratios), 3), number(slices.Max(ratios), 3)
	if low == high {
		return low
	}
	return low + " to " + high
}

// lossTable has every row in which one of ours is slower than a peer, with a line for each contender
// and operation. The settings of one of the paper's experiments share an item.
func lossTable(suites ...*result.Suite) *table {
	type line struct{ contender, op string }
	type item struct {
		line
		peer, workload string
	}
	var losses groups[item, float64]
	for _, s := range suites {
		for _, w := range s.Workloads {
			name, _, _ := strings.Cut(w.Name, "/")
			if len(suites) > 1 && s.Name != coreSuite && s.Name != jobsSuite {
				name = s.Name + "/" + name
			}
			all := leads(w)
			for _, l := range leads(indexBuilds(w)) {
				all = appendNew(all, l)
			}
			for _, l := range all {
				if l.times() < 1 {
					losses.add(item{line{l.ours.Contender, string(l.ours.Op)}, l.peer.Contender, name}, 1/l.times())
				}
			}
		}
	}
	var byPeer groups[item, string]
	for _, key := range losses.keys {
		text := key.workload + " " + span(losses.values[key])
		if n := len(losses.values[key]); n > 1 {
			text += fmt.Sprintf(" in %d settings", n)
		}
		byPeer.add(item{line: key.line, peer: key.peer}, text)
	}
	var lines groups[line, string]
	for _, key := range byPeer.keys {
		lines.add(key.line, key.peer+": "+strings.Join(byPeer.values[key], ", "))
	}
	slices.SortStableFunc(lines.keys, func(a, b line) int { return rank(a.contender) - rank(b.contender) })
	t := newTable("Losses", "ours", "operation", "times slower than the fastest peer")
	for _, key := range lines.keys {
		t.add(key.contender, key.op, strings.Join(lines.values[key], "; "))
	}
	return t
}

func rank(name string) int {
	return slices.IndexFunc(contender.All, func(c contender.Contender) bool { return c.Name == name })
}
