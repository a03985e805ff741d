package pointio_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gosnn/gosnn/snn/pointio"
)

type options = pointio.Options

func read(text string, opts options) (*pointio.Points, error) {
	return pointio.Read(strings.NewReader(text), "f", opts)
}

func mustRead(t *testing.T, text string, opts options) *pointio.Points {
	t.Helper()
	p, err := read(text, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

func columns(list string) options { return options{Columns: strings.Split(list, ",")} }

// summary gives the names, rows, labels and row numbers, each if present.
func summary(p *pointio.Points) string {
	var parts []string
	for _, c := range p.Columns {
		if c.Name != "" {
			parts = append(parts, c.Name)
		}
	}
	values, _ := pointio.Values[float64](p)
	for row := range slices.Chunk(values, p.Dim) {
		parts = append(parts, fmt.Sprint(row))
	}
	if p.Labels != nil {
		parts = append(parts, fmt.Sprintf("%q", p.Labels))
	}
	if p.Rows != nil {
		parts = append(parts, fmt.Sprint("rows ", p.Rows))
	}
	return strings.Join(parts, " ")
}

type goodCase struct {
	name, content string
	opts          options
	want          string
	note          string // part of a note; "" if there must be none
}

func checkGood(t *testing.T, cases []goodCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			p, err := pointio.Read(iotest.OneByteReader(strings.NewReader(c.content)), "f", c.opts)
			if err != nil {
				t.Fatal(err)
			}
			if got := summary(p); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if notes := fmt.Sprint(p.Notes); !strings.Contains(notes, c.note) || c.note == "" && len(p.Notes) > 0 {
				t.Errorf("notes are %s, want %q", notes, c.note)
			}
		})
	}
}

type badCase struct {
	name, content string
	opts          options
	kind          error
	message       string
}

func checkBad(t *testing.T, cases []badCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			p, err := read(c.content, c.opts)
			if err == nil {
				t.Fatalf("read %s", summary(p))
			}
			if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.message) {
				t.Errorf("got %q (%v), want %q (%v)", err, errors.Unwrap(err), c.message, c.kind)
			}
		})
	}
}

const (
	clean = "x,y\n1.5,2\n-3,4.25\n"
	bare  = "[1.5 2] [-3 4.25]"
	named = "x y " + bare
)

var byName = options{Columns: []string{"x", "y"}, IDColumn: "name"}

var goodTables = []goodCase{
	{"clean", clean, options{}, named, ""},
	{"no header", "1.5,2\n-3,4.25", options{}, bare, ""},
	{"one row", "1,2", options{}, "[1 2]", ""},
	{"one value", "7", options{}, "[7]", ""},
	{"one column", "sepal length\n1.5\n2\n", options{}, "sepal length [1.5] [2]", ""},
	{"semicolons", "x;y\n1.5;2\n-3;4.25\n", options{}, named, ""},
	{"tabs", "x\ty\n1.5\t2\n-3\t4.25\n", options{}, named, ""},
	{"bars", "|x|y|\n|1.5|2|\n|-3|4.25|\n", options{}, named, ""},
	{"aligned", "   x     y\n 1.5 \t 2  \n  -3  4.25\n", options{}, named, ""},
	{"comma and space", "My own data\n1.5, 2\n-3, 4.25\n", options{}, bare, "My own data"},
	{"given delimiter", "x:y\n1.5:2\n-3:4.25\n", options{Delimiter: ':'}, named, ""},
	{"sep line", "sep=:\nx:y\n1.5:2\n-3:4.25\n", options{}, named, ""},
	{"line ends", "x,y\r1.5,2\r\n\r\n \n-3,4.25\r", options{}, named, ""},
	{"quoted", "\"x\",\"y\"\n\"1.5\", \"2\" \n\" -3\",\"4.25\"", options{}, named, ""},
	{"trailing separators", "x,y,\n1.5,2,\n-3,4.25,,\n,,\n", options{}, named, ""},
	{"empty row", "x,y\n1.5,2\n,\n-3,4.25\n", options{}, named, "line 3: ignored 1 row of empty cells"},
	{"spellings", "x,y\n+15E-1,2.\n\u22123\u00a0,0.425D+01\n", options{}, named, ""},
	{"decimal commas", "x;y\n1,5;2\n-3;4,25\n", options{}, named, ""},
	{"decimal commas, no header", "1,5;2\n-3;4,25\n", options{}, bare, ""},
	{"decimal commas in spaces", "1,5 2\n-3 4,25\n", options{}, bare, ""},
	{"decimal commas in quotes", "x,y\n\"1,5\",2\n-3,\"4,25\"\n", options{}, named, ""},
	{"decimal comma settled later", "1,234;2\n3;4,5\n", options{}, "[1.234 2] [3 4.5]", ""},
	{"decimal commas, one column", "x\n1,5\n2,25\n", options{Decimal: ','}, "x [1.5] [2.25]", ""},
	{"thousands", "1,234;2\n3;-1,000.5\n", options{Decimal: '.'}, "[1234 2] [3 -1000.5]", ""},
	{"thousands points", "1.234;2\n3;1\u00a0000,5\n", options{Decimal: ','}, "[1234 2] [3 1000.5]", ""},
	{"doubtful points", "1.234;2\n3;4\n", options{}, "[1.234 2] [3 4]", "Options.Decimal"},
	{"three-digit integers", "100,200\n300,400\n", options{Decimal: '.'}, "[100 200] [300 400]", ""},
	{"huge integer", "9007199254740993,1\n", options{}, "[9.007199254740992e+15 1]", "rounded"},
	{"exact huge integer", "9007199254740994,1\n", options{}, "[9.007199254740994e+15 1]", ""},

	{"title", "Survey\n" + clean, options{}, named, `line 1: ignored 1 line above the table, starting with "Survey"`},
	{"title, no header", "Survey of 2024\n1.5,2\n-3,4.25\n", options{}, bare, "Survey"},
	{"padded title", "Survey,\n,\n" + clean, options{}, named, "Survey"},
	{"metadata", "Source,lab\nRows,2\n\n" + clean, options{}, named, "ignored 2 lines"},
	{"title in spaces", "Run 5 at noon\nx y\n1.5 2\n-3 4.25\n", options{}, named, "Run 5"},
	{"group names", "position,\n" + clean, options{}, named, "position"},
	{"comments", "# a,\"b\n% 1,2\n" + clean + "#5,6\n// end\n", options{}, named, "line 6: ignored 2 comment lines"},
	{"long comments", strings.Repeat("# 1,2,3,4,5,6,7,8,9,10\n", 4000) + clean, options{}, named, "4000 lines"},
	{"savetxt header", "# x,y\n1.5,2\n-3,4.25\n", options{}, named, ""},
	{"comment of two words", "# by hand\n1.5 2\n-3 4.25\n", options{}, bare, "by hand"},
	{"savetxt header by name", "# x y\n1.5 2\n-3 4.25\n", columns("x,y"), named, ""},
	{"savetxt header, given", "# x y\n1.5 2\n-3 4.25\n", options{Header: pointio.HeaderPresent}, named, ""},
	{"skip lines", "2 \"2\r\n1.5 2\n-3 4.25\n", options{SkipLines: 1}, bare, ""},
	{"numbered header", "0,1\n1.5,2\n-3,4.25\n", options{Header: pointio.HeaderPresent}, "0 1 " + bare, ""},
	{"counting data", "0,1,2,3\n4,5,6,7\n", options{}, "[0 1 2 3] [4 5 6 7]", ""},
	{"counting first row", "0,1\n5,3\n", options{}, "[0 1] [5 3]", "Options.Header"},
	{"pandas index", ",0,1\n0,1.5,2\n1,-3,4.25\n", options{IDColumn: "1-1"}, "0 1 " + bare + ` ["0" "1"]`, ""},
	{"years", "name,2019,2020\na,1.5,2\nb,-3,4.25\n", options{IDColumn: "name"}, "2019 2020 " + bare + ` ["a" "b"]`, ""},

	{"names in any case", "É,Y,z\n2,1.5,0\n4.25,-3,0\n", columns("y,e\u0301"), "Y É " + bare, ""},
	{"names that differ in case", "x,X\n1,2\n", columns("X"), "X [2]", ""},
	{"numbers and ranges", "1,2,3,4,5,\n", columns("2,1-1,4-"), "[2 1 4 5]", ""},
	{"labels", "name,x,y\n\"a, \"\"b\"\"\r\nc\",1.5,2\n\"Big\" 5\",-3,4.25\n", byName, named + ` ["a, \"b\"\r\nc" "\"Big\" 5\""]`, ""},
	{"labels stay text", "name,x,y\n007,1.5,2\nNA,-3,4.25\n", byName, named + ` ["007" "NA"]`, ""},
	{"labels with numbers", "Site 100\t1.5\t2\nSite 200\t-3\t4.25\n", options{IDColumn: "1"}, bare + ` ["Site 100" "Site 200"]`, ""},
	{"labels with marks", "name,x,y\n#f00,1.5,2\n#0f0,-3,4.25\n", byName, named + ` ["#f00" "#0f0"]`, "as data"},
	{"first label with a mark", "#1,1.5,2\nb,-3,4.25\n", options{IDColumn: "1"}, bare + ` ["#1" "b"]`, "as data"},
	{"totals", "name,x,y\na,1.5,2\nTotal,-3,4.25\n", columns("x,y"), named, "line 3: the last row looks like a total"},
	{"skip incomplete", "x,y\n,1\n1.5,2\n#N/A,1\n\n5\nnan,1\n1,1e999\n-3,4.25\n", options{SkipIncomplete: true}, named + " rows [1 6]", ""},
	{"gaps in other columns", "x,z,y\n1.5,,2\n-3,?,4.25\n", columns("x,y"), named, ""},

	{"UTF-8 mark", "\ufeff" + clean, options{}, named, ""},
	{"UTF-16", encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean), options{}, named, ""},
	{"UTF-16 unmarked", encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean), options{}, named, ""},
	{"UTF-32", encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean), options{}, named, ""},
	{"Windows-1252", encode(charmap.Windows1252, "name,größe\n€é,1\n"), options{IDColumn: "name"}, `größe [1] ["€é"]`, "Options.Encoding"},
	{"given encoding", encode(japanese.ShiftJIS, "name|x\nポ|1\n"), options{IDColumn: "name", Encoding: "shift_jis"}, `x [1] ["ポ"]`, ""},
}

func TestText(t *testing.T) { checkGood(t, goodTables) }

var badTables = []badCase{
	{"empty", "", options{}, pointio.ErrEmpty, "f: the file is empty"},
	{"header only", "x,y\n", options{}, pointio.ErrEmpty, "no rows"},
	{"comments only", "# 1,2\n", options{}, pointio.ErrEmpty, "no rows"},
	{"unknown delimiter", "x:y\n1:2\n", options{}, pointio.ErrFormat, "Options.Delimiter"},
	{"empty cell", "x,y\n1,2\n3,\n", options{}, pointio.ErrValue, "f: line 3, column 2 (y): the cell is empty; use Options.SkipIncomplete"},
	{"empty cell in tabs", "1\t2\t3\n4\t\t6\n", options{}, pointio.ErrValue, "line 2, column 2"},
	{"bad first row", "x,y\nfoo,bar\n1,2\n", options{}, pointio.ErrValue, `line 2, column 1 (x): "foo"`},
	{"missing first row", "NA,NA\n1,2\n", options{}, pointio.ErrValue, "line 1, column 1"},
	{"bad rows at the top", "name,x,y\na,1,\nb,p,q\nc,1,2\n", byName, pointio.ErrValue, "line 2, column 3"},
	{"spreadsheet error", "x,y\n1,2\n#DIV/0!,3\n", options{}, pointio.ErrValue, "line 3, column 1"},
	{"line after quoted breaks", "name,x,y\n\"a\r\nb\rc\",1,2\nd,inf,2\n", byName, pointio.ErrValue, "line 5, column 2 (x)"},
	{"hexadecimal", "1,2\n0x10,1_0\n", options{}, pointio.ErrValue, `"0x10"`},
	{"overflow", "1,2\n1e999,2\n", options{}, pointio.ErrValue, "too large"},
	{"short row", clean + "5\n", options{}, pointio.ErrValue, "line 4: the row has 1 column, but the table has 2"},
	{"count line", "5 3\n1 2 3\n4 5 6\n", options{}, pointio.ErrValue, "Options.SkipLines"},
	{"long row", clean + "5,6,7\n", options{SkipIncomplete: true}, pointio.ErrFormat, "line 4: the row has 3 columns"},
	{"open quote", "name,x,y\na,1,2\n\"b,3,4\nc,5,6\n", byName, pointio.ErrFormat, "line 3: a quote"},
	{"nothing complete", "x,y\n1,\n2,\n", options{SkipIncomplete: true}, pointio.ErrEmpty, "2 rows skipped"},
	{"text column", "name,x\nVila,1\n", options{SkipIncomplete: true}, pointio.ErrColumns, `line 2, column 1 (name): "Vila" is text; use Options.Columns`},
	{"pandas index", ",x,y\n0,1,2\n", options{}, pointio.ErrColumns, "pandas"},
	{"pandas index and numbers", ",0,2\n0,1.5,2\n", options{Header: pointio.HeaderPresent}, pointio.ErrColumns, "pandas"},
	{"pandas series", ",x\n0,1\n1,2\n", options{}, pointio.ErrColumns, "pandas"},
	{"pandas series without index", "0\n" + strings.Repeat("0.5\n", 20), options{}, pointio.ErrAmbiguous, "Options.Header"},
	{"pandas index read back", "Unnamed: 0,x\n0,1\n", options{}, pointio.ErrColumns, "pandas"},
	{"pandas names", "0,1\n0.5,2\n1.5,3\n", options{}, pointio.ErrAmbiguous, "Options.Header"},
	{"odd first number", "1,5\n2\n3\n", options{}, pointio.ErrAmbiguous, "line 1"},
	{"odd first numbers", "(1);(2)\n3;4\n", options{}, pointio.ErrAmbiguous, "line 1"},
	{"mixed first row", "x,2020\n1,2\n3,4\n", options{SkipIncomplete: true}, pointio.ErrAmbiguous, "Options.Header"},
	{"R's row names", "\"x\" \"y\"\n\"1\" 5 6\n\"2\" 7 8\n", options{}, pointio.ErrAmbiguous, "2 names for 3 columns"},
	{"title as data", "Survey\n1,2\n", options{Header: pointio.HeaderAbsent}, pointio.ErrValue, "line 1"},
	{"thousands or decimals", "1,234;5\n6;7\n", options{SkipIncomplete: true}, pointio.ErrAmbiguous, `line 1, column 1: "1,234" may have`},
	{"both marks", "1,5;2\n3;1.234\n", options{}, pointio.ErrAmbiguous, "Options.Decimal"},
	{"thousands", "1;2\n3;1,234.5\n", options{SkipIncomplete: true}, pointio.ErrAmbiguous, "Options.Decimal"},
	{"wrong mark", "1,5;2\n", options{Decimal: '.', SkipIncomplete: true}, pointio.ErrFormat, "Options.Decimal"},
	{"one name, one comma", "x\n1,5\n2,25\n", options{}, pointio.ErrAmbiguous, "Options.Decimal"},
	{"leading zero", "1,5\n2,05\n", options{}, pointio.ErrAmbiguous, "line 2"},
	{"comma in one column", "1\n2\n3,5\n", options{}, pointio.ErrAmbiguous, "line 3"},
	{"some decimal commas", "1,5\n2,25\n3\n", options{SkipIncomplete: true}, pointio.ErrAmbiguous, "Options.Decimal"},
	{"unknown name", clean, columns("z"), pointio.ErrColumns, `no column is named "z" (there are "x", "y")`},
	{"name without header", "1,2\n", columns("x"), pointio.ErrColumns, "no header"},
	{"column 0", clean, columns("0"), pointio.ErrColumns, "from 1 to 2"},
	{"range too long", clean, columns("1-3"), pointio.ErrColumns, "from 1 to 2"},
	{"chosen twice", clean, columns("x,1"), pointio.ErrColumns, "twice"},
	{"repeated name", "x,x\n1,2\n", columns("x"), pointio.ErrColumns, "both named"},
	{"only labels", "x\n1\n", options{IDColumn: "x"}, pointio.ErrColumns, "no column is left"},
	{"terminal codes", "\x1b[31mx,y\n1,2\n\x1b[0m,3\n", options{Format: pointio.Text}, pointio.ErrValue, `column 1 ("\x1b[31mx"): "\x1b[0m"`},
	{"bad format", clean, options{Format: "csv"}, pointio.ErrOption, "Options.Format"},
	{"bad delimiter", clean, options{Delimiter: '"'}, pointio.ErrOption, "Options.Delimiter"},
	{"bad decimal", clean, options{Decimal: ';'}, pointio.ErrOption, "Options.Decimal"},
	{"bad encoding", clean, options{Encoding: "klingon"}, pointio.ErrOption, "Options.Encoding"},
	{"bad skip", clean, options{SkipLines: -1}, pointio.ErrOption, "-1"},
}

func TestTextErrors(t *testing.T) { checkBad(t, badTables) }

func TestEvidencePastTheSample(t *testing.T) {
	const n = 12_000
	top := strings.Repeat("10;;20\n", n)
	p := mustRead(t, top+"1,5;;2\n", options{})
	if got := p.Float64[2*n]; got != 1.5 {
		t.Errorf("late decimal comma gave %v", got)
	}
	checkBad(t, []badCase{
		{"thousands", top + "1,500;;2\n", options{}, pointio.ErrAmbiguous, "line 12001, column 1"},
		{"padding", top + "1;5;2\n", options{}, pointio.ErrColumns, "line 12001, column 2"},
	})
}

func TestLike(t *testing.T) {
	like := func(text string, opts options) options {
		opts.Like = mustRead(t, text, opts)
		return opts
	}
	const places = "name,z,x,y\na,0,1,2\n"
	plain, labelled := like(clean, options{}), like(places, byName)
	numbered := like(places, options{Columns: []string{"3", "4"}, IDColumn: "1"})
	checkGood(t, []goodCase{
		{"reordered", "Y,note,X\n2,a,1.5\n4.25,b,-3\n", plain, "X Y " + bare, ""},
		{"no header", "1.5,2\n-3,4.25\n", plain, bare, ""},
		{"only queries named", clean, like("1,2\n", options{}), named, ""},
		{"names win over numbers", "y,x,z,name\n2,1,0,q\n", numbered, `x y [1 2] ["q"]`, ""},
		{"no labels", clean, labelled, named, "no labels"},
		{"numbered label is a coordinate", clean, numbered, named, "no labels"},
		{"just coordinates", "1.5,2\n-3,4.25\n", labelled, bare, "all are taken"},
		{"binary", npy("<f4", false, "(1, 2)", pack(le, []float32{1, 2})), numbered, "[1 2]", "all are taken"},
		{"by position", "a,b\n1,2\n", like(clean, columns("1,2")), "a b [1 2]", "by position"},
	})
	checkBad(t, []badCase{
		{"other names", "x,z\n1,2\n", plain, pointio.ErrColumns, "column 2 (y) has no single match"},
		{"other dimension", "1,2,3\n", plain, pointio.ErrColumns, "3 coordinates, but the points have 2"},
	})
}

func TestIgnoredColumnsAreListed(t *testing.T) {
	p := mustRead(t, "name,z,x,y,\na,0,1,2,\n", byName)
	if got := fmt.Sprint(p.IDColumn, p.Columns, p.Ignored); got != "1 (name) [3 (x) 4 (y)] [2 (z)]" {
		t.Error(got)
	}
}

// endless repeats one byte.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestTextLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("reads tens of megabytes")
	}
	for name, r := range map[string]io.Reader{
		"endless line":  endless('1'),
		"endless cells": endless(','),
		"endless quote": io.MultiReader(strings.NewReader(strings.Repeat("1,2\n", 30_000)+`"`), endless('\n')),
		"wide rows":     strings.NewReader(strings.Repeat("1,", columnLimit) + "1\n"),
	} {
		if _, err := pointio.Read(r, "", options{}); !errors.Is(err, pointio.ErrTooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	widest := strings.Repeat(strings.Repeat("1.5,", columnLimit-1)+"2\n", 2)
	if p := mustRead(t, widest, options{}); p.Dim != columnLimit || p.Len() != 2 {
		t.Errorf("widest table is %d x %d", p.Len(), p.Dim)
	}
}

func TestReaderErrorIsKept(t *testing.T) {
	for _, size := range []int{1, 200, 30_000} {
		r := io.MultiReader(strings.NewReader(strings.Repeat("1,2\n", size)), iotest.ErrReader(io.ErrClosedPipe))
		if _, err := pointio.Read(r, "f", options{}); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("after %d rows: got %v", size, err)
		}
	}
}

// TestRandomDialects writes random matrices in every mix of conventions.
func TestRandomDialects(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	trials := 3000
	if testing.Short() {
		trials = 100
	}
	for range trials {
		delimiter, quote := pick(",", ", ", ";", "\t", " ", "   ", "|"), pick("", "", `"`)
		mark := pick(".", ",")
		if delimiter[0] == ',' && quote == "" {
			mark = "."
		}
		end := pick("", "", delimiter) + pick("\n", "\r\n", "\r", "\n\n")
		line := func(cells []string) string {
			return quote + strings.Join(cells, quote+delimiter+quote) + quote + end
		}
		dim, labelled := 2+rng.IntN(4), rng.IntN(2)
		text := pick("", "\ufeff") + pick("", "", "# made in 2024, by a script\n", "Results of the second survey of all sites\n\n")
		if rng.IntN(2) == 0 {
			text += line([]string{"id", "a", "b", "c", "d", "e"}[1-labelled : 1+dim])
		}
		var want []float64
		for i := range 1 + rng.IntN(20) {
			cells := []string{"p" + strconv.Itoa(i)}[:labelled]
			for range dim {
				v := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(12)-6))
				want = append(want, v)
				cells = append(cells, strings.Replace(strconv.FormatFloat(v, 'g', -1, 64), ".", mark, 1))
			}
			text += line(cells)
		}
		p, err := read(text, options{IDColumn: "1"[:labelled]})
		if err != nil {
			t.Fatalf("%v in %q", err, text)
		}
		if p.Dim != dim || !slices.Equal(p.Float64, want) {
			t.Fatalf("%q gave %s", text, summary(p))
		}
	}
}

// columnLimit is the documented limit.
const columnLimit = 100_000
