package result

import (
	"reflect"
	"testing"
)

func TestSummarize(t *testing.T) {
	var row Row
	row.Summarize([]float64{9, 1, 5, 3})
	if want := (Row{Median: 4, Spread: 2, Samples: 4}); row != want {
		t.Errorf("got %+v, want %+v", row, want)
	}
}

func TestSaveAndLoad(t *testing.T) {
	folder, want := t.TempDir(), &Suite{
		Name:      "core",
		NotRun:    []string{`text like {"name": stays as it is`},
		Workloads: []*Workload{{Name: "w", Rows: []Row{{Contender: "snn", Op: "single", Median: 1e-6}}}},
		Ratios:    []Ratio{{Workload: "w", Value: 3}},
	}
	if err := want.Save(folder); err != nil {
		t.Fatal(err)
	}
	if got, err := Load(folder, "core"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}
