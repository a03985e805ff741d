package record

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

// scanAll lists each row after its line number.
func scanAll(text string, delimiter byte, limits Limits) (string, error) {
	s := NewScanner(strings.NewReader(text), limits)
	s.SetDelimiter(delimiter)
	var rows strings.Builder
	for {
		if err := s.Scan(); errors.Is(err, io.EOF) {
			return rows.String(), nil
		} else if err != nil {
			return rows.String(), err
		}
		fmt.Fprintf(&rows, "%d%q", s.Line, s.Cells)
	}
}

var roomy = Limits{Bytes: 1 << 20, Cells: 1 << 20}

func TestScan(t *testing.T) {
	for _, c := range []struct {
		text      string
		delimiter byte
		want      string
		err       error
	}{
		{"a, b ,\r\n\nc\rd", ',', `1["a" "b" ""]2[""]3["c"]4["d"]`, nil},
		{"\ta\t\t b", '\t', `1["" "a" "" "b"]`, nil},
		{" a \t\"b c\"  d \n", Blanks, `1["a" "b c" "d"]`, nil},
		{"a,b c", None, `1["a,b c"]`, nil},
		{"\"a\r\n\"\"\" ,b\nc", ',', `1["a\r\n\"" "b"]3["c"]`, nil},
		{"#,\"a\nb\"", ',', `1["#" "\"a"]2["b\""]`, nil},
		{"a\n\"b", ',', `1["a"]`, ErrQuote},
		{"\"a\nb\"c", ',', "", ErrQuote},
		{"1,2,3,4,5", ',', "", ErrTooWide},
		{"1234567890123456\n12345678901234567", ',', `1["1234567890123456"]`, ErrTooLong},
	} {
		got, err := scanAll(c.text, c.delimiter, Limits{Bytes: 16, Cells: 4})
		if got != c.want || !errors.Is(err, c.err) {
			t.Errorf("%q: got %s, %v, want %s, %v", c.text, got, err, c.want, c.err)
		}
	}
}

func TestRowsAcrossBuffers(t *testing.T) {
	const rows = "\"a\"\"\r\nb\" , c\r\n//,\"\r\nd"
	for cut := range len(rows) + 2 {
		got, err := scanAll(strings.Repeat(" ", bufferSize-cut)+"\n"+rows, ',', roomy)
		if want := `1[""]2["a\"\r\nb" "c"]4["//" "\""]5["d"]`; got != want || err != nil {
			t.Errorf("cut at %d: got %s, %v", cut, got, err)
		}
	}
}

// FuzzScan reads back what encoding/csv writes.
func FuzzScan(f *testing.F) {
	f.Add("a", "b,\"c\"\r\nd")
	f.Add("", "\"")
	f.Fuzz(func(t *testing.T, a, b string) {
		row := []string{"x", strings.Trim(a, " \t"), strings.Trim(b, " \t")}
		var text strings.Builder
		if err := csv.NewWriter(&text).WriteAll([][]string{row, {"end"}}); err != nil {
			t.Fatal(err)
		}
		lines := strings.Count(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text.String()), "\n")
		got, err := scanAll(text.String(), ',', roomy)
		if want := fmt.Sprintf(`1%q%d["end"]`, row, lines); got != want || err != nil {
			t.Errorf("got %s, %v, want %s", got, err, want)
		}
	})
}
