package pointio_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gosnn/gosnn/snn/pointio"
)

// checkContract holds any outcome to what the documentation promises.
func checkContract(t *testing.T, content string, opts options) {
	p, err := read(content, opts)
	if err != nil {
		var e *pointio.Error
		if !errors.As(err, &e) || e.Unwrap() == nil || e.File != "f" || strings.ContainsAny(e.Error(), "\n\x1b") {
			t.Fatalf("malformed error %q", err)
		}
		return
	}
	values, _ := pointio.Values[float64](p)
	switch {
	case p.Dim < 1 || len(p.Columns) != p.Dim || len(values) != p.Len()*p.Dim || (p.Float32 == nil) == (p.Float64 == nil):
		t.Fatalf("inconsistent shape: %+v", p)
	case slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }):
		t.Fatalf("not finite: %v", values)
	case p.Labels != nil && len(p.Labels) != p.Len() || !utf8.ValidString(strings.Join(p.Labels, " ")):
		t.Fatalf("labels %q for %d points", p.Labels, p.Len())
	case p.Skipped > 0 && (!opts.SkipIncomplete && p.Format != pointio.PCD || len(p.Rows) != p.Len() || !slices.IsSorted(p.Rows)):
		t.Fatalf("rows %v for %d points", p.Rows, p.Len())
	case opts.Like != nil && p.Dim != opts.Like.Dim:
		t.Fatalf("%d columns to match %d", p.Dim, opts.Like.Dim)
	}
}

func FuzzText(f *testing.F) {
	for i, c := range goodTables {
		if len(c.content) < 1000 {
			f.Add(c.content, strings.Join(c.opts.Columns, ","), c.opts.IDColumn, uint8(i))
		}
	}
	for _, c := range badTables {
		f.Add(c.content, strings.Join(c.opts.Columns, ","), c.opts.IDColumn, uint8(0))
	}
	like, _ := read(clean, options{})
	f.Fuzz(func(t *testing.T, content, chosen, id string, mode uint8) {
		opts := options{
			IDColumn:       id,
			SkipIncomplete: mode&1 != 0,
			Like:           []*pointio.Points{nil, like}[mode>>1&1],
			Header:         pointio.Header(mode >> 2 & 3 % 3),
			Decimal:        []rune{0, 0, '.', ','}[mode>>4&3],
			Delimiter:      []rune{0, 0, ',', ' '}[mode>>6],
		}
		if chosen != "" {
			opts.Columns = strings.Split(chosen, ",")
		}
		checkContract(t, content, opts)
	})
}

func FuzzBinary(f *testing.F) {
	for _, c := range goodArrays {
		f.Add(c.content, string(c.opts.Format), c.opts.IDColumn, c.opts.SkipIncomplete)
	}
	f.Fuzz(func(t *testing.T, content, format, id string, skip bool) {
		checkContract(t, content, options{Format: pointio.Format(format), IDColumn: id, SkipIncomplete: skip})
	})
}
