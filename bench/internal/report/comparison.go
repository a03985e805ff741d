package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/gosnn/gosnn/bench/internal/result"
)

// tolerance is the most that a row's time may be of the baseline's.
const tolerance = 1.1

func changeTable(title string, changes []result.Change) *table {
	t := newTable(title, "suite", "workload", "contender", "op", "new", "old", "times faster", "new/old", "range", "rounds")
	for _, c := range changes {
		t.add(c.Suite, c.Workload, c.Contender, string(c.Op), duration(c.New), duration(c.Old),
			number(1/c.Ratio, 3), number(c.Ratio, 3), number(c.Lowest, 3)+" to "+number(c.Highest, 3), strconv.Itoa(c.Rounds))
	}
	return t
}

// PrintSlower closes a run that had a baseline with the rows that got slower.
func PrintSlower(w io.Writer, c result.Comparison) error {
	slower := slices.DeleteFunc(slices.Clone(c.Changes), func(c result.Change) bool { return c.Ratio <= tolerance })
	text := fmt.Sprintf("\n== %d of %d rows are more than %.0f%% slower than the baseline ==\n",
		len(slower), len(c.Changes), 100*(tolerance-1))
	text += changeTable("Slower", slower).text()
	for _, fault := range c.Faults {
		text += "The baseline failed: " + fault + "\n"
	}
	_, err := io.WriteString(w, text)
	return err
}
