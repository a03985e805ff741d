package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	npyheader "github.com/gosnn/gosnn/internal/npy"
)

func TestLatitudeAndLongitudeGoByTheirNames(t *testing.T) {
	const line, parisToBerlin = "query -r 880 --count --metric haversine -", "query,count|0,2|1,2"
	for _, names := range []string{
		"lon,lat", "pickup_longitude,pickup_latitude", "stop_lon,stop_lat", "ra,dec", "RAJ2000,DEJ2000", "decimalLongitude,decimalLatitude", "startLng,startLat", "Long,y",
	} {
		got := wantOutput(t, lines(names+"|2.35,48.86|13.4,52.52"), line, lines(parisToBerlin))
		wantMention(t, got.stderr, "took latitude from column 2")
	}
	wantOutput(t, lines("name,lng,size,lat|a,2.35,7,48.86|b,13.4,7,52.52"), line, lines(parisToBerlin))
	wantMention(t, wantOutput(t, lines("X,Y|48.86,2.35|52.52,13.4"), line, lines(parisToBerlin)).stderr, "assumed that column 1 (X) is latitude")
}

func TestTwoTablesAndSavedNames(t *testing.T) {
	inFolder(t, map[string]string{
		"p.csv": lines("name,x,y|=a,0,1|b,?,0|c,5,0"), "swapped.csv": lines("y,x|1,0"), "other.csv": lines("v,who,u|1,me,0"), "plain.csv": lines("u,v|0,1"),
		"bad.csv": lines("lat,lon|-999,0|1,1"), "zero.csv": lines("0,0|1,1"),
	})
	succeed(t, "", "index --skip-incomplete --id-column name p.csv -o p.snn.gz")
	succeed(t, "", "index p.snn.gz -o p.snn")
	succeed(t, "", "index swapped.csv -o swapped.snn")
	const first = "query,neighbor,distance|0,'=a,0"
	checkExchanges(t, []exchange{
		{"nearest -k 1 p.snn swapped.csv", first}, {"nearest -k 1 p.snn swapped.snn", first}, {"nearest -k 1 p.snn plain.csv", first},
		{"nearest -k 1 --columns u,v p.snn other.csv", first},
		{"pairs -r 9 p.snn", "first,second,distance|'=a,c,5.0990195135927845"},
		{"nearest -k 1 --skip-incomplete --id-column name --query-columns u,v --query-id-column who p.csv other.csv", "query,neighbor,distance|me,'=a,0"},
		{"dedupe -r 0 --skip-incomplete --metric haversine bad.csv", "point,representative|1,1"},
		{"dedupe -r 0 --skip-incomplete --metric cosine zero.csv", "point,representative|1,1"},
	})
	checkRefusals(t, exitUsage, []exchange{{"nearest -k 1 --query-id-column nobody p.snn plain.csv", "nobody"}})
}

func TestRows(t *testing.T) {
	bytes := string(npyheader.Header("'|u1'", "(3, 2)")) + "\x01\x02\x01\x02\x09\x09"
	inFolder(t, map[string]string{
		"p.csv": lines(`name;x;note|007;-1,50;=1+1|b;-1,5;"say ""hi"""|c;;|d;9,0;`), "q.csv": lines("x,who|9,me"), "bare.csv": lines("1.0,2|1,2"), "p.npy": bytes,
	})
	const read = " --rows --columns x --skip-incomplete p.csv"
	checkExchanges(t, []exchange{
		{"dedupe -r 0" + read, `name,x,note|007,"-1,50",'=1+1|d,"9,0",`},
		{"dbscan --eps 0 --min-points 2" + read, `name,x,note,cluster,core|007,"-1,50",'=1+1,0,1|b,"-1,5","say ""hi""",0,1|c,,,,|d,"9,0",,-1,0`},
		{"nearest -k 1" + read + " q.csv", `query_x,who,name,neighbor_x,note,distance|9,me,d,"9,0",,0`},
		{"query -r 20 --count" + read + " q.csv", "x,who,count|9,me,3"},
		{"dedupe -r 0 --rows bare.csv", "1.0,2"},
	})
	kept := succeed(t, "", "dedupe -r 0 --rows p.npy").stdout
	if !strings.HasSuffix(kept, "\n\x01\x02\x09\x09") || !strings.Contains(kept, "'<u1'") {
		t.Errorf("the kept rows are %q", kept)
	}
	succeed(t, "", "dbscan --eps 0 --min-points 2 --rows p.npy -o labelled.npy")
	succeed(t, "", "dedupe -r 0 --rows labelled.npy -o labelled.csv")
	if got := contents(t, "labelled.csv"); got != lines("1,2,0,1|9,9,-1,0") {
		t.Errorf("the labelled rows are %q", got)
	}
	checkRefusals(t, exitUsage, []exchange{{"dedupe -r 0 --rows p.npy -o thin.ply", ".ply"}, {"dedupe -r 0 p.npy -o a.jpg", "picture"}})
	checkRefusals(t, exitFailure, []exchange{{"dedupe -r 0 -o a.npy" + read, "text of column 1"}})
}

// Each format is read back by the command, and so tests its reader too.
func TestOutputIsWhatItsNameSays(t *testing.T) {
	const rows = `{"doc":"=a","v":[0.5,1],"n":9007199254740993,"ok":true,"f":1.5}` + "\n" + `{"doc":"007","v":[3,4],"n":null,"ok":false,"f":2}` + "\n"
	inFolder(t, map[string]string{"p.jsonl": rows})
	for name, start := range map[string]string{"a.parquet": "PAR1", "a.xlsx": "PK", "a.jsonl": "{", "a.json": "[\n{", "a.tsv": "doc\tv\t", "a.ndjson.gz": "\x1f\x8b", "a.dat": "doc,v,"} {
		succeed(t, "", "dedupe -r 0 --rows p.jsonl -o "+name)
		if got := contents(t, name); !strings.HasPrefix(got, start) {
			t.Errorf("%s starts with %.10q", name, got)
		}
		got := succeed(t, "", "dedupe -r 0 --rows "+name).stdout
		if want := lines(`doc,v,n,ok,f|'=a,"[0.5,1]",9007199254740993,true,1.5|007,"[3,4]",,false,2`); !strings.EqualFold(got, want) {
			t.Errorf("%s holds\n%s", name, got)
		}
		succeed(t, "", "nearest -k 1 --id-column doc p.jsonl -o "+name)
		wantOutput(t, "", "dedupe -r 0 --columns distance --id-column neighbor "+name, lines("point,representative|'=a,'=a|007,'=a"))
	}
}

func TestWorkbook(t *testing.T) {
	inFolder(t, nil)
	book := excelize.NewFile()
	for cell, value := range map[string]any{"A1": "Survey", "A3": "x", "B3": "when", "C3": "y", "A4": 0.123456789, "B4": 45000, "C4": 1, "A5": 2, "B5": 501, "C5": 1} {
		must(t, book.SetCellValue("Sheet1", cell, value))
	}
	for cell, format := range map[string]int{"A4": 2, "B4": 14} { // two decimals, and a date
		style, err := book.NewStyle(&excelize.Style{NumFmt: format})
		must(t, err)
		must(t, book.SetCellStyle("Sheet1", cell, cell, style))
	}
	zip := "00000"
	style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &zip})
	must(t, err)
	must(t, book.SetCellStyle("Sheet1", "B5", "B5", style))
	_, err = book.NewSheet("More")
	must(t, err)
	must(t, book.SetCellValue("More", "A1", 7))
	must(t, book.SaveAs("a.xlsx"))
	wantMention(t, wantOutput(t, "", "dedupe -r 0 --rows --columns x,y a.xlsx", lines("x,when,y|0.123456789,03-15-23,1|2,00501,1")).stderr, "sheet 1 of 2")
	wantOutput(t, contents(t, "a.xlsx"), "dedupe -r 0 --rows --frame 2 -", lines("7"))
}

func TestDamagedHeavyFilesAreErrors(t *testing.T) {
	inFolder(t, map[string]string{"p.jsonl": strings.Repeat(`{"doc":"a","v":[0.5,1]}`, 3)})
	for _, name := range []string{"a.parquet", "a.xlsx"} {
		succeed(t, "", "dbscan --eps 1 --rows p.jsonl -o "+name)
		whole, failures := contents(t, name), 0
		for at := 4; at < len(whole); at += 1 + len(whole)/300 {
			for _, damaged := range []string{whole[:at], whole[:at] + "\xff" + whole[at+1:]} {
				if got := execute(t, damaged, "dedupe -r 0 --rows -"); got.status == exitFailure {
					failures++
				} else if got.status != exitSuccess {
					t.Errorf("%s, damaged at %d: %+v", name, at, got)
				}
			}
		}
		if failures < 200 {
			t.Errorf("%s: only %d failures", name, failures)
		}
	}
}

func TestAJobThatWillNotFitSaysSo(t *testing.T) {
	for name, content := range map[string]string{"claimed": string(npyheader.Header("'<f4'", "(1000000, 384)")), "read": strings.Repeat("1,2,3\n", 100_000)} {
		var stderr strings.Builder
		a := &app{stdin: strings.NewReader(content), stdout: &stderr, stderr: &stderr, memoryLeft: 1 << 20}
		if status := a.run(t.Context(), strings.Fields("pairs -r 0 -")); status != exitFailure || !strings.Contains(stderr.String(), "not enough memory") {
			t.Errorf("%s: status %d: %.200s", name, status, &stderr)
		}
	}
}

func TestPlotSaysWhatItsFontLacks(t *testing.T) {
	inFolder(t, map[string]string{"p.csv": lines("高さ,b\x01|1,2|3,4")})
	wantMention(t, succeed(t, "", "dbscan --eps 1 --plot a.png p.csv").stderr, `"高さ" as "??"`)
	succeed(t, "", "dbscan --eps 1 --plot a.svg p.csv")
	if svg := contents(t, "a.svg"); !strings.Contains(svg, "高さ") || strings.Contains(svg, "\x01") {
		t.Error("the SVG lacks a label, or has a control byte")
	}
}

// The means come from NumPy and SciPy.
func TestPublicFiles(t *testing.T) {
	inDataFolder(t)
	t.Chdir("files")
	for _, row := range strings.Split(strings.TrimRight(contents(t, "expected.tsv"), "\n"), "\n")[1:] {
		cells := strings.Split(row, "\t")
		nearest, sum := numbers(t, succeed(t, "", "nearest -k 1 --exclude-self "+cells[1]+" "+cells[0]).stdout), 0.0
		for _, line := range nearest {
			sum += line[2]
		}
		var want float64
		if _, err := fmt.Sscan(cells[3], &want); fmt.Sprint(len(nearest)) != cells[2] || err == nil && math.Abs(sum/float64(len(nearest))/want-1) > 1e-5 {
			t.Errorf("%s: %d points, at a mean of %v", row, len(nearest), sum/float64(len(nearest)))
		}
	}
}

// TestRecipes runs each console session of the recipes and the README.
func TestRecipes(t *testing.T) {
	manual := contents(t, "../../docs/recipes.md") + contents(t, "../../README.md")
	samples, err := filepath.Abs("testdata/recipes")
	must(t, err)
	inFolder(t, nil)
	must(t, os.CopyFS(".", os.DirFS(samples)))
	sessions := regexp.MustCompile("(?s)```console\n(.*?)```").FindAllStringSubmatch(strings.ReplaceAll(manual, "\r", ""), -1)
	if len(sessions) < 6 {
		t.Fatalf("only %d sessions", len(sessions))
	}
	for _, session := range sessions {
		for _, step := range strings.Split(session[1], "$ ")[1:] {
			line, want, _ := strings.Cut(step, "\n")
			if line, isSNN := strings.CutPrefix(line, "snn "); isSNN {
				wantOutput(t, "", line, want)
			} else if got := contents(t, strings.TrimPrefix(line, "cat ")); got != want {
				t.Errorf("%s:\n%s", line, got)
			}
		}
	}
}
