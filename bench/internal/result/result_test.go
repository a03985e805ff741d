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

func TestMissed(t *testing.T) {
	for ratio, want := range map[Ratio]bool{
		{Value: 2, AtLeast: 2}: false, {Value: 1.9, AtLeast: 2}: true,
		{Value: 2, AtMost: 2}: false, {Value: 2.1, AtMost: 2}: true,
		{Value: 0.1}: false,
	} {
		if ratio.Missed() != want {
			t.Errorf("%+v: Missed is %v", ratio, !want)
		}
	}
}

func TestSaveAndLoad(t *testing.T) {
	folder, want := t.TempDir(), &Suite{
		Name:      "core",
		NotRun:    []string{`text like {"name": stays as it is`},
		Workloads: []*Workload{{Name: "w", Rows: []Row{{Contender: "snn", Op: "single", Median: 1e-6}}}},
		Ratios:    []Ratio{{Workload: "w", Value: 3, AtLeast: 2}},
	}
	if err := want.Save(folder); err != nil {
		t.Fatal(err)
	}
	if got, err := Load(folder, "core"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}
