package main

import (
	"encoding/binary"
	"strings"
	"testing"

	npyheader "github.com/gosnn/gosnn/internal/npy"
)

// lines turns "a|b" into two lines.
func lines(text string) string { return strings.ReplaceAll(text, "|", "\n") + "\n" }

type exchange struct{ line, want string }

func checkExchanges(t *testing.T, exchanges []exchange) {
	t.Helper()
	for _, e := range exchanges {
		wantOutput(t, "", e.line, lines(e.want))
	}
}

func checkRefusals(t *testing.T, status int, refusals []exchange) {
	t.Helper()
	for _, e := range refusals {
		if got := execute(t, "", e.line); got.status != status || !strings.Contains(got.stderr, e.want) {
			t.Errorf("snn %s: got %+v, want status %d and %q", e.line, got, status, e.want)
		}
	}
}

func TestQuestions(t *testing.T) {
	inFolder(t, map[string]string{
		"p.csv": lines("x|0|0|1|5"), "g.csv": lines("x,team|0,a|0,b|1,a|5,b|6,c"), "h.csv": lines("team,x|b,1|z,1"),
		"r.csv": lines("x,reach|0,0|4,3"), "w.csv": lines("x,w|0,3|1,1|9,1"), "new.csv": lines("x|1.5|3"), "gap.csv": lines("x|0|?|0|3"),
		"cell.csv": lines("0,0|5,3"), "one.csv": lines("0,0"),
	})
	succeed(t, "", "index --skip-incomplete gap.csv -o gap.snn")
	checkExchanges(t, []exchange{
		{"nearest -k 2 -r 1 --exclude-self p.csv", "query,neighbor,distance|0,1,0|0,2,1|1,0,0|1,2,1|2,0,1|2,1,1"},
		{"nearest -k 1 --exclude-self gap.snn", "query,neighbor,distance|0,2,0|2,0,0|3,0,3"},
		{"query -r 0 --count --exclude-self p.csv", "query,count|0,1|1,1|2,0|3,0"},
		{"query --radius-column reach p.csv r.csv", "query,neighbor,distance|0,0,0|0,1,0|1,3,1|1,2,3"},
		{"query --radius-column reach --count r.csv r.csv", "query,count|0,1|1,1"},
		{"nearest -k 1 --group-column team --groups same --exclude-self g.csv", "query,neighbor,distance|0,2,1|1,3,5|2,0,1|3,1,5"},
		{"nearest -k 2 --group-column team --groups same g.csv h.csv", "query,neighbor,distance|0,1,1|0,3,4"},
		{"nearest -k 1 --group-column team --groups different g.csv", "query,neighbor,distance|0,1,0|1,0,0|2,1,1|3,4,1|4,3,1"},
		{"pairs -r 1 --group-column team --groups same g.csv", "first,second,distance|0,2,1"},
		{"dedupe -r 1 p.csv", "point,representative|0,0|1,0|2,0|3,3"},
		{"dedupe -r 1 gap.snn", "point,representative|0,0|2,0|3,3"},
		{"pairs --bins 0,4,1,inf p.csv", "radius,pairs|0,1|4,4|1,3|+Inf,6"},
		{"dbscan --eps 1 --min-points 2 p.csv new.csv", "point,cluster,core|0,0,0|1,-1,0"},
		{"dbscan --eps 0.5 --min-points 2 --standardize p.csv new.csv", "point,cluster,core|0,0,0|1,-1,0"},
		{"dbscan --eps 0.5 --min-points 3 --weight-column w w.csv", "point,cluster,core|0,0,1|1,-1,0|2,-1,0"},
		{"pairs -r 1 --cell 10,0,5,4 cell.csv", "first,second,distance|0,1,1"},
		{"pairs -r 1 --cell 10,0,5,4 --images cell.csv", "first,second,distance,shift_a,shift_b,shift_c|0,1,1,0,-1,0"},
		{"pairs -r 3 --period 3,0 --images one.csv", "first,second,distance,shift_a,shift_b,shift_c|0,0,3,1,0,0"},
		{"pairs --bins 3,6 --period 3,0 --images one.csv", "radius,pairs|3,1|6,2"},
	})
	succeed(t, "", "index --cell 10,0,5,4 cell.csv -o cell.snn")
	wantOutput(t, "", "pairs -r 1 cell.snn", lines("first,second,distance|0,1,1"))
	wantMention(t, succeed(t, "", "info cell.snn").stdout, "cell: 10,0,5,4")
	checkRefusals(t, exitUsage, []exchange{
		{"query -r 1 --exclude-self p.csv p.csv", "leave out QUERIES"},
		{"query -r 1 --group-column team g.csv", "groups"},
		{"query -r 1 --radius-column reach r.csv", "radius-column"},
		{"pairs --bins 1,-1 p.csv", "negative"},
		{"pairs -r 1 --cell 1,2,2,4 cell.csv", "singular"},
		{"pairs -r 1e6 --cell 10,0,5,4 --images cell.csv", "periodic images"},
		{"pairs -r 1 --images cell.csv", "--period or --cell"},
		{"pairs -r 1 --cell 1,0,0,1 cell.snn", "another period"},
		{"dedupe -r 1 --rows gap.snn", "is an index"},
	})
}

func TestHashes(t *testing.T) {
	words := binary.LittleEndian.AppendUint64(npyheader.Header("'<u8'", "(1,)"), 0xff00000000000001)
	inFolder(t, map[string]string{
		"h.csv":     lines("file,size,hash|face,1,ff00000000000000|b,2,FF00000000000003|c,3,0000000000000001"),
		"bare.txt":  lines("0x1|0xff00000000000001"),
		"words.npy": string(words), "bytes.npy": string(npyheader.Header("'|u1'", "(1, 8)")) + "\xff\x00\x00\x00\x00\x00\x00\x01",
		"short.txt": lines("ff00000000000000|ff00000000000000|ff000000000000"), "floats.npy": npy(t, 1, 1.5),
	})
	const near = "query,neighbor,distance|0,0,1|0,1,1"
	checkExchanges(t, []exchange{
		{"pairs --metric hamming -r 2 --id-column file h.csv", "first,second,distance|face,b,2"},
		{"pairs --metric hamming --bins 2,9 h.csv", "radius,pairs|2,1|9,3"},
		{"dedupe --metric hamming -r 2.5 h.csv", "point,representative|0,0|1,0|2,2"},
		{"nearest --metric hamming -k 1 h.csv bare.txt", "query,neighbor,distance|0,2,0|1,0,1"},
		{"query --metric hamming -r 1 h.csv words.npy", near},
		{"query --metric hamming -r 1 h.csv bytes.npy", near},
		{"query --metric hamming -r inf --count --exclude-self h.csv", "query,count|0,2|1,2|2,2"},
	})
	checkRefusals(t, exitFailure, []exchange{{"pairs --metric hamming -r 1 short.txt", "line 3"}, {"pairs --metric hamming -r 1 floats.npy", "packed bits"}})
	checkRefusals(t, exitUsage, []exchange{{"dbscan --metric hamming --eps 1 h.csv", "does not take"}})
}
