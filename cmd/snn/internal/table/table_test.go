package table

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

// roundTrip writes n rows with cell, and returns the cells as a CSV reader sees them.
func roundTrip(t *testing.T, n int, cell func(w Writer, i int)) []string {
	t.Helper()
	var text bytes.Buffer
	w := NewDelimited(&text, ',', []Column{{Name: "cell"}, {Name: "row"}})
	for i := range n {
		cell(w, i)
		w.Int(i)
		if err := w.EndRow(); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(&text).ReadAll()
	if err != nil || len(records) != n+1 {
		t.Fatalf("read %d records of %d: %v", len(records), n+1, err)
	}
	cells := make([]string, n)
	for i := range cells {
		cells[i] = records[i+1][0]
	}
	return cells
}

func TestFloatsReadBackExactly(t *testing.T) {
	values := []float64{0, 1, 0.1, 1e-5, 9.9e-6, 1e16, -2.5, math.MaxFloat64, math.SmallestNonzeroFloat64, math.Inf(1)}
	random := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		values = append(values, math.Ldexp(random.Float64(), random.IntN(200)-100))
	}
	for i, cell := range roundTrip(t, len(values), func(w Writer, i int) { w.Float(values[i]) }) {
		if got, err := strconv.ParseFloat(cell, 64); err != nil || got != values[i] || len(cell) > 24 {
			t.Errorf("%v was written as %q", values[i], cell)
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	plain := []string{"Oslo", "", "a,b", `say "hi"`, "two\nlines", " padded ", "a;b", "-12.5", "+3", "a=b", "Zürich"}
	formulas := []string{"=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "\r=1", "\ufeff=1", "＝1", `=F("a","b")`, "-1\n"}
	labels := slices.Concat(plain, formulas)
	names := &Names{Labels: labels}
	for i, cell := range roundTrip(t, len(labels), func(w Writer, i int) { w.Point(names, i) }) {
		want := labels[i]
		if i >= len(plain) {
			want = "'" + want
		}
		if cell != want {
			t.Errorf("got %q, want %q", cell, want)
		}
	}
	if names.Formulas() != len(formulas) {
		t.Errorf("defused %d, want %d", names.Formulas(), len(formulas))
	}
}

func TestRowsDoNotAllocate(t *testing.T) {
	w, names := NewDelimited(io.Discard, ',', []Column{{}, {}}), &Names{Numbers: []int{7}}
	allocations := testing.AllocsPerRun(2, func() {
		for range flushSize / 8 {
			w.Point(names, 0)
			w.Float(math.Pi)
			_ = w.EndRow()
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
