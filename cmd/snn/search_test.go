package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

const (
	neighborHeader = "query,neighbor,distance\n"
	pairHeader     = "first,second,distance\n"
)

func TestReadmeSample(t *testing.T) {
	got := wantOutput(t, "", "query --radius 1.5 testdata/points.csv", neighborHeader+
		"0,0,0\n0,1,1\n0,2,1.25\n1,1,0\n1,0,1\n2,2,0\n2,0,1.25\n3,3,0\n3,4,0.5\n4,4,0\n4,3,0.5\n5,5,0\n")
	wantMention(t, got.stderr, "6 points from columns 1 (x), 2 (y)")
}

func TestSmallSearches(t *testing.T) {
	inFolder(t, map[string]string{"p.csv": samplePoints, "swapped.csv": "Y,X\n1,9\n0,1\n"})
	for _, c := range []struct{ stdin, line, want string }{
		{"", "query -r 1 --count p.csv", "query,count\n0,2\n1,2\n2,1\n3,2\n4,2\n5,1\n"},
		{"0,0\n50,50\n", "query -r inf --count p.csv -", "query,count\n0,6\n1,6\n"},
		{"50,50\n", "query -r 1 p.csv -", neighborHeader},
		{"", "query -r 0 p.csv swapped.csv", neighborHeader + "0,5,0\n1,1,0\n"},
		{gzipped(t, samplePoints), "query -r 0 - swapped.csv", neighborHeader + "0,5,0\n1,1,0\n"},
		{"0.5,0\n", "nearest -k 2 --method slab --workers 3 p.csv -", neighborHeader + "0,0,0.5\n0,1,0.5\n"},
		{"0\n3\n", "nearest -k 1000000000 -", neighborHeader + "0,0,0\n0,1,3\n1,1,0\n1,0,3\n"},
		{"", "pairs -r 0.5 p.csv", pairHeader + "3,4,0.5\n"},
		{"0,0\n3,4\n", "pairs -r 9 --metric manhattan -", pairHeader + "0,1,7\n"},
		{"0,0\n3,4\n", "pairs -r 9 --metric Chebyshev -", pairHeader + "0,1,4\n"},
		{"1,1\n9,9\n", "pairs -r 20 --metric manhattan --period 10 -", pairHeader + "0,1,4\n"},
		{"1,1\n9,9\n", "pairs -r 20 --metric manhattan --period 10,0 -", pairHeader + "0,1,10\n"},
		{"-1,0\n", "query -r -1 --metric inner-product p.csv -", neighborHeader + "0,0,0\n0,2,0\n0,1,-1\n"},
		{"junk 1\n1;0,5\n1;2\n", "pairs -r 2 --skip-lines 1 --no-header --delimiter semicolon --decimal comma -", pairHeader + "0,1,1.5\n"},
		{"1,2\n0,0\n0,1\n", "pairs -r 9 --header -", pairHeader + "0,1,1\n"},
		{"\x01\x00\x00\x00\x05\x01\x00\x00\x00\x07", "pairs -r 9 --format bvecs -", pairHeader + "0,1,2\n"},
		{"n,x\n\xc0,1\nb,2\n", "pairs -r 9 --encoding windows-1251 --id-column n -", pairHeader + "А,b,1\n"},
	} {
		wantOutput(t, c.stdin, c.line, c.want)
	}
}

func TestEveryMetricPrintsTheLibrarysDistances(t *testing.T) {
	data := uniform(1, 2*60)
	inFolder(t, map[string]string{"p.npy": npy(t, 2, data...)})
	for _, metric := range metrics[:len(metrics)-1] { // hamming has a test of its own
		ix, err := snn.New(data, 2, snn.WithMetric(metric))
		must(t, err)
		var want [][]float64
		for query := range ix.Len() {
			neighbors, err := ix.Nearest(nil, data[2*query:2*query+2], 4)
			must(t, err)
			for _, n := range neighbors {
				want = append(want, []float64{float64(query), float64(n.ID), n.Distance})
			}
		}
		got := succeed(t, "", "nearest -k 4 p.npy --metric "+metric.String()).stdout
		if !slices.EqualFunc(numbers(t, got), want, slices.Equal) {
			t.Errorf("%v: the command and the library differ", metric)
		}
		// A printed distance, reused as the radius, finds its point.
		for _, line := range strings.Split(got, "\n")[1:9] {
			distance := line[strings.LastIndex(line, ",")+1:]
			wantMention(t, succeed(t, "", fmt.Sprintf("query p.npy --metric %v -r %s", metric, distance)).stdout, "\n"+line+"\n")
		}
	}
}

func TestNearestAcrossChunks(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a million results")
	}
	const n = 1100
	m := matrix{dim: 3, wide: true, doubles: uniform(2, 3*n)}
	e, err := newEngine(m)
	must(t, err)
	next := 0
	must(t, streamNearest(t.Context(), nearestAmong(e, m, nil), m.rows(), n, func(query int, ids []int, _ []float64) error {
		if query != next || len(ids) != n || ids[0] != query {
			return fmt.Errorf("call %d: query %d has %d neighbors", next, query, len(ids))
		}
		next++
		return nil
	}, func(int, int) {}))
	if next != n {
		t.Errorf("%d queries answered, want %d", next, n)
	}
}

func TestMixedFloatTypesAreWidened(t *testing.T) {
	inFolder(t, map[string]string{"single.npy": npy[float32](t, 1, 0.1), "double.npy": npy(t, 1, 0.1)})
	succeed(t, "", "index single.npy -o single.snn")
	succeed(t, "", "index double.npy -o double.snn")
	gap := neighborHeader + "0,0," + formatFloat(math.Abs(float64(float32(0.1))-0.1)) + "\n"
	for _, single := range []string{"single.npy", "single.snn"} {
		for _, double := range []string{"double.npy", "double.snn"} {
			wantOutput(t, "", "nearest -k 1 "+single+" "+double, gap)
			wantOutput(t, "", "nearest -k 1 "+double+" "+single, gap)
		}
		wantOutput(t, "", "nearest -k 1 --float32 "+single+" double.npy", neighborHeader+"0,0,0\n")
	}
}

func TestLabelsAndSkippedRows(t *testing.T) {
	const places = "name,country,lat,lon\n\"A, North\",xx,1,2\nGap,xx,,2\n=B(),xx,1,2\n"
	const line = "pairs --metric haversine -r 1 --columns LAT,lon --skip-incomplete - "
	wantOutput(t, places, line, pairHeader+"0,2,0\n")
	got := wantOutput(t, places, line+"--id-column name", pairHeader+"\"A, North\",'=B(),0\n")
	wantMention(t, got.stderr, "3 (lat), 4 (lon)", "labels from column 1 (name)", "ignored column 2 (country)",
		"skipped 1 incomplete row", "1 label that")
	if quiet := succeed(t, places, line+"--id-column name -q"); quiet.stderr != "" {
		t.Errorf("--quiet printed %q", quiet.stderr)
	}

	inFolder(t, map[string]string{"p.csv": "name,x\na,1\nb,5\n"})
	wantOutput(t, "x,name\n4,q\n", "nearest -k 1 --id-column name p.csv -", neighborHeader+"q,b,1\n")
	wantOutput(t, npy(t, 1, 4.0), "nearest -k 1 --id-column name p.csv -", neighborHeader+"0,b,1\n")
}
