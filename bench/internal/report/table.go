// Package report turns results into terminal tables, plots and the generated pages.
package report

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
)

// A table's first row is its header.
type table struct {
	Title string
	rows  [][]string
}

func newTable(title string, header ...string) *table { return &table{title, [][]string{header}} }

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

// Empty reports whether there is only the header.
func (t *table) Empty() bool { return len(t.rows) == 1 }

// trimmed drops the columns that have only a header.
func (t *table) trimmed() *table {
	for j := len(t.rows[0]) - 1; j > 0; j-- {
		if !slices.ContainsFunc(t.rows[1:], func(row []string) bool { return row[j] != "" }) {
			for i, row := range t.rows {
				t.rows[i] = slices.Delete(row, j, j+1)
			}
		}
	}
	return t
}

func (t *table) text() string {
	if t.Empty() {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "\n%s\n", t.Title)
	aligned := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range t.rows {
		fmt.Fprintf(aligned, "  %s\n", strings.Join(row, "\t"))
	}
	_ = aligned.Flush() // a strings.Builder never fails
	return text.String()
}

// Markdown renders the table without its title.
func (t *table) Markdown() string {
	var text strings.Builder
	for i, row := range t.rows {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(&text, "|%s\n", strings.Repeat("---|", len(row)))
		}
	}
	return text.String()
}

// number prints x to the given number of significant digits, without an exponent.
func number(x float64, digits int) string {
	return strconv.FormatFloat(result.Round(x, digits), 'f', -1, 64)
}

// scaled prints x in the largest unit that leaves it at least 1. Each unit is a thousand of the last.
func scaled(x float64, units ...string) string {
	for x = result.Round(x, 3); x >= 1000 && len(units) > 1; units = units[1:] {
		x /= 1000
	}
	return number(x, 3) + " " + units[0]
}

func duration(seconds float64) string { return scaled(1e9*seconds, "ns", "µs", "ms", "s") }

func cell(row result.Row) string {
	var text string
	switch row.Op {
	case result.MemoryGrowth:
		return number(row.Median, 3)
	case result.IndexMemory, result.BuildMemory, result.PeakMemory, result.ProcessMemory:
		return scaled(row.Median, "B", "kB", "MB", "GB")
	case protocol.Bandwidth:
		text = number(row.Median/1e9, 3) + " GB/s"
	case protocol.FloatRate, protocol.ByteRate:
		text = number(row.Median/1e9, 3) + " G/s"
	default:
		text = duration(row.Median)
	}
	if row.Samples > 1 {
		text += fmt.Sprintf(" (%.0f%%)", 100*row.Spread)
	}
	return text
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// measurements has a line for each contender on each of the workloads.
func measurements(title string, workloads ...*result.Workload) *table {
	var ops []protocol.Op
	for _, w := range workloads {
		for _, row := range w.Rows {
			ops = appendNew(ops, row.Op)
		}
	}
	t := newTable(title, "workload", "contender")
	for _, op := range ops {
		t.rows[0] = append(t.rows[0], string(op))
	}
	t.rows[0] = append(t.rows[0], "checked", "missed", "added")
	for _, w := range workloads {
		for _, name := range contenders(w) {
			line := []string{w.Name, name}
			var checked, missed, added int
			for _, op := range ops {
				text := ""
				if row, ok := w.Row(name, op); ok {
					text = cell(row)
					checked, missed, added = checked+row.Checked, missed+row.Missed, added+row.Added
				}
				line = append(line, text)
			}
			if checked == 0 {
				t.add(append(line, "", "", "")...)
			} else {
				t.add(append(line, strconv.Itoa(checked), strconv.Itoa(missed), strconv.Itoa(added))...)
			}
		}
	}
	if len(workloads) == 1 {
		for i, row := range t.rows {
			t.rows[i] = row[1:]
		}
	}
	return t.trimmed()
}

func contenders(workloads ...*result.Workload) (names []string) {
	for _, w := range workloads {
		for _, row := range w.Rows {
			names = appendNew(names, row.Contender)
		}
	}
	return names
}

func workloadTable(s *result.Suite) *table {
	t := newTable("Workloads", "workload", "points", "dimension", "radius", "neighbors a query", "known totals reproduced")
	for _, w := range s.Workloads {
		radius, neighbors := "", ""
		if w.Neighbors != nil {
			neighbors = number(*w.Neighbors, 3)
		}
		if w.Neighbors != nil || slices.ContainsFunc(w.Rows, func(r result.Row) bool { return r.Op == protocol.DBSCAN }) {
			radius = number(w.Radius, 5)
		}
		t.add(w.Name, strconv.Itoa(w.Points), strconv.Itoa(w.Dim), radius, neighbors, strings.Join(w.Matched, ", "))
	}
	return t.trimmed()
}

func ratioTable(ratios []result.Ratio) *table {
	t := newTable("Ratios", "workload", "ratio", "measured")
	for _, r := range ratios {
		t.add(r.Workload, r.Label, number(r.Value, 3))
	}
	return t
}

// limitsTable sets the rate at which each scan covers the points against the machine's limits.
func limitsTable(s *result.Suite) *table {
	t := newTable("Scans against the machine's limits", "contender",
		"single: float32 GB/s covered", "of bandwidth", "batch: G multiply-adds/s covered", "of float32 rate", "of int8 rate")
	for _, w := range s.Workloads {
		share := func(rate float64, limit protocol.Op) string {
			if row, ok := w.Row("machine", limit); ok {
				return fmt.Sprintf("%.0f%%", 100*rate/row.Median)
			}
			return ""
		}
		if !slices.Contains(contenders(w), "machine") {
			continue
		}
		for _, name := range contenders(w) {
			single, hasSingle := w.Row(name, protocol.Single)
			batch, hasBatch := w.Row(name, protocol.Batch)
			if hasSingle && hasBatch {
				values := float64(w.Points) * float64(w.Dim)
				bytes, products := 4*values/single.Median, values/batch.Median
				t.add(name, number(bytes/1e9, 3), share(bytes, protocol.Bandwidth),
					number(products/1e9, 3), share(products, protocol.FloatRate), share(products, protocol.ByteRate))
			}
		}
	}
	return t
}

// details returns a suite's measurements, in one table a workload where there are many contenders.
func details(s *result.Suite) []*table {
	const few = 6
	if len(contenders(s.Workloads...)) <= few {
		return []*table{measurements("Measurements", s.Workloads...)}
	}
	var tables []*table
	for _, w := range s.Workloads {
		tables = append(tables, measurements(w.Name, w))
	}
	return tables
}

// SaveTables writes what Print does to NAME.txt in folder.
func SaveTables(folder string, s *result.Suite) error {
	file, err := os.Create(filepath.Join(folder, s.Name+".txt"))
	if err != nil {
		return err
	}
	return errors.Join(Print(file, s), file.Close())
}

// Print writes a suite's results for a terminal.
func Print(w io.Writer, s *result.Suite) error {
	tables := slices.Concat([]*table{workloadTable(s)}, details(s), []*table{limitsTable(s), ratioTable(s.Ratios)})
	if s.Name == paperSuite {
		tables = paperTables(s)
	}
	text := fmt.Sprintf("\n== %s: %s, commit %s ==\n", s.Name, s.Setting.Processor, s.Setting.Commit)
	for _, t := range append([]*table{versionTable(s)}, tables...) {
		text += t.text()
	}
	text += lossTable(s).text() + changeTable("Against the baseline", s.Baseline.Changes).text()
	for _, note := range s.NotRun {
		text += "Not run: " + note + "\n"
	}
	for _, failure := range s.Failures {
		text += "FAILED: " + failure + "\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

// versionTable groups the contenders that describe themselves alike.
func versionTable(s *result.Suite) *table {
	var order []string
	names := map[string][]string{}
	for _, name := range contenders(s.Workloads...) {
		about := s.Contenders[name]
		order, names[about] = appendNew(order, about), appendNew(names[about], name)
	}
	t := newTable("Versions", "contenders", "version and kernel")
	for _, about := range order {
		t.add(strings.Join(names[about], ", "), about)
	}
	return t
}
