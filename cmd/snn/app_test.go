package main

import (
	"compress/gzip"
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

func TestErrors(t *testing.T) {
	inFolder(t, map[string]string{
		"p.csv": samplePoints, "old.csv": "old", "names.csv": "name,x\na,1\nb,2\n", "gap.csv": "x,y\n1,1\n2,\n0,0\n",
		"three.csv": "1,2,3\n", "pole.csv": "1,2\n91,0\n", "huge.csv": "1e300\n", "empty.csv": "",
		"text.snn": samplePoints,
	})
	succeed(t, "", "index p.csv -o p.snn")
	for _, c := range []struct {
		status        int
		line, mention string
	}{
		{exitUsage, "", "Available Commands"},
		{exitUsage, "qeury", "query"},
		{exitUsage, "query p.csv", `"radius" not set`},
		{exitUsage, "query -r 1", "POINTS is missing"},
		{exitUsage, "query -r 1 - -", "both"},
		{exitUsage, "query -r 1km p.csv", "without a unit"},
		{exitUsage, "query -r nan p.csv", "want a number"},
		{exitUsage, "query -r -1 p.csv", "negative"},
		{exitUsage, "pairs -r 1 p.csv p.csv", "too many"},
		{exitUsage, "pairs -r 1 --metric l2 p.csv", "euclidean, cosine"},
		{exitUsage, "pairs -r 1 --workers -1 p.csv", "0 or more"},
		{exitUsage, "pairs -r 1 --period 1,2,3 p.csv", "3 lengths"},
		{exitUsage, "pairs -r 1 --period -1 p.csv", "want lengths"},
		{exitUsage, "pairs -r 1 --period 1 --metric cosine p.csv", "period"},
		{exitUsage, "pairs -r 1 --format xls p.csv", "use --format"},
		{exitUsage, "pairs -r 1 --header --no-header p.csv", "no-header"},
		{exitUsage, "pairs -r 1 --metric haversine three.csv", "--columns"},
		{exitUsage, "pairs -r 1 --metric cosine p.snn", "saved with the euclidean"},
		{exitUsage, "pairs -r 1 --period 5 p.snn", "another period"},
		{exitUsage, "pairs -r 1 --columns 1 p.snn", "no columns"},
		{exitUsage, "pairs -r 1 --float32 p.snn", "float64 index"},
		{exitUsage, "pairs -r 1 p.csv -o ./p.csv", "overwritten"},
		{exitUsage, "pairs -r 1 p.csv -o out.npz", ".npy"},
		{exitUsage, "pairs -r 1 --id-column name names.csv -o out.npy", "labels"},
		{exitUsage, "nearest -k 0 p.csv", "1 or more"},
		{exitUsage, "dbscan --eps -1 p.csv", "--eps"},
		{exitUsage, "dbscan --eps 1 --metric inner-product p.csv", "needs a distance"},
		{exitUsage, "dbscan --eps 1 --standardize --period 9 p.csv", "--standardize"},
		{exitUsage, "dbscan --eps 1 --plot a.pdf p.csv", ".png or .svg"},
		{exitUsage, "dbscan --eps 1 --plot a.png -o a.png p.csv", "names a picture"},
		{exitUsage, "radius --min-points 7 --plot a.svg p.csv", "6 points"},
		{exitUsage, "index p.csv", `"output" not set`},
		{exitUsage, "index p.csv -o p.npy", "FILE.snn"},
		{exitFailure, "pairs -r 1 missing.csv -o old.csv", "missing.csv"},
		{exitFailure, "pairs -r 1 .", "folder"},
		{exitFailure, "pairs -r 1 empty.csv", "empty"},
		{exitFailure, "pairs -r 1 p.csv -o missing/out.csv", "missing/out.csv"},
		{exitFailure, "pairs -r 1 names.csv", "--columns"},
		{exitFailure, "pairs -r 1 gap.csv", "gap.csv: line 3, column 2 (y)"},
		{exitFailure, "pairs -r 1 --float32 huge.csv", "too large"},
		{exitFailure, "query -r 1 p.csv three.csv", "3 coordinates"},
		{exitFailure, "query -r 1 three.csv p.snn", "2 coordinates"},
		{exitFailure, "query -r 1 --metric haversine p.csv pole.csv -o old.csv", "row 1"},
		{exitFailure, "nearest -k 1 --metric haversine p.csv pole.csv", "snn: pole.csv"},
		{exitFailure, "info text.snn", "snn: text.snn: not an index"},
		{exitFailure, "radius three.csv", "needs two"},
	} {
		got := execute(t, "", c.line)
		if got.status != c.status || got.stdout != "" || !strings.Contains(got.stderr, c.mention) {
			t.Errorf("snn %s: got %+v, want status %d and %q", c.line, got, c.status, c.mention)
		}
	}
	if contents(t, "old.csv") != "old" || contents(t, "p.csv") != samplePoints {
		t.Error("a failed run changed a file")
	}
	wantNoTemporaries(t)
}

func TestOutputFiles(t *testing.T) {
	inFolder(t, map[string]string{"p.csv": samplePoints})
	const line = "query -r 1.5 p.csv"
	want := succeed(t, "", line).stdout
	for _, name := range []string{"out.csv", "out.csv.gz", "out.npy"} {
		wantOutput(t, "", line+" -o "+name, "")
	}
	wantNoTemporaries(t)
	zipped, err := gzip.NewReader(strings.NewReader(contents(t, "out.csv.gz")))
	must(t, err)
	unzipped, err := io.ReadAll(zipped)
	must(t, err)
	if contents(t, "out.csv") != want || string(unzipped) != want {
		t.Error("the files differ from standard output")
	}

	array := contents(t, "out.npy")
	start := 10 + int(binary.LittleEndian.Uint16([]byte(array[8:10])))
	wantMention(t, strings.ReplaceAll(array[:start], " ", ""), "\x93NUMPY\x01\x00",
		"{'descr':[('query','<i8'),('neighbor','<i8'),('distance','<f8')],'fortran_order':False,'shape':(12,),}\n")
	records := make([]struct {
		Query, Neighbor int64
		Distance        float64
	}, 12)
	if n, err := binary.Decode([]byte(array[start:]), binary.LittleEndian, records); err != nil || start+n != len(array) || start%64 != 0 {
		t.Fatalf("%d bytes of records after %d of header: %v", len(array)-start, start, err)
	}
	for i, row := range numbers(t, want) {
		if r := records[i]; !slices.Equal(row, []float64{float64(r.Query), float64(r.Neighbor), r.Distance}) {
			t.Errorf("record %d is %v, want %v", i, r, row)
		}
	}
}

func TestInfoAndVersion(t *testing.T) {
	defer func(old string) { version = old }(version)
	version = "v9.8.7"
	wantMention(t, succeed(t, "", "info").stdout,
		"version: v9.8.7\n", "backend: "+snn.Runtime().Backend+"\n", "openblas core: ", "kernel: "+snn.Runtime().Kernel+"\n")
	t.Setenv("SNN_KERNEL", "avx3")
	wantMention(t, succeed(t, "", "info").stderr, `SNN_KERNEL="avx3" is ignored`, "portable")
	wantOutput(t, "", "--version", "snn version v9.8.7\n")
}

func TestHelpExamplesAreValid(t *testing.T) {
	root := new(app).rootCommand()
	for _, cmd := range append(root.Commands(), root) {
		wantMention(t, succeed(t, "", strings.TrimPrefix(cmd.CommandPath(), "snn")+" --help").stdout, "Examples:")
		for line := range strings.Lines(cmd.Example) {
			inFolder(t, nil)
			// The examples' files do not exist, which is a failure but not a usage error.
			if got := execute(t, "", strings.TrimPrefix(line, "  snn")); got.status == exitUsage {
				t.Errorf("%s: %s", line, got.stderr)
			}
		}
	}
}

func TestCompletion(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		wantMention(t, succeed(t, "", "completion "+shell).stdout, "__complete")
	}
	wantMention(t, succeed(t, "", "__complete pairs --metric h").stdout, "haversine\n")
}
