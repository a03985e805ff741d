package main

import (
	"strings"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

func TestSavedIndexStandsInForItsPoints(t *testing.T) {
	const settings = " --metric manhattan --period 10,0"
	for _, text := range []string{samplePoints, "x,y\n?,1\n0,0\n1,0\n2,\n3,\n0,1.25\n9,1\n"} {
		for _, floatType := range []string{"", " --float32"} {
			inFolder(t, map[string]string{"p.csv": text, "q.csv": "0.5,0.25\n"})
			source := " p.csv --skip-incomplete" + floatType + settings
			succeed(t, "", "index -o p.snn"+source)
			succeed(t, "", "index -o zipped.gz"+source)
			saved := wantOutput(t, "", "index -o -"+source, contents(t, "p.snn")).stdout
			wantOutput(t, "", "index -o - p.snn", saved)
			for _, command := range []string{
				"query -r 2 @", "query -r 2 --count @", "nearest -k 2 @ q.csv", "pairs -r 1 @",
				"dbscan --eps 1.5 --min-points 2 @", "radius @",
			} {
				on := func(file string) string { return strings.Replace(command, "@", file, 1) }
				want := succeed(t, "", on(source)).stdout
				wantOutput(t, "", on("p.snn"), want)
				wantOutput(t, "", on("p.snn"+settings), want)
				wantOutput(t, "", on("zipped.gz"), want)
				wantOutput(t, saved, on("-"), want)
				wantOutput(t, gzipped(t, saved), on("-"), want)
			}
		}
	}
}

func TestIndexWithRemovedPoints(t *testing.T) {
	inFolder(t, nil)
	ix, err := snn.New([]float32{0, 1, 2, 3, 4}, 1)
	must(t, err)
	must(t, ix.Remove(0, 2, 4))
	must(t, ix.Save("p.snn"))
	wantOutput(t, "", "info p.snn", "points: 2\ndimensions: 1\ntype: float32\nmetric: euclidean\nperiod: none\nnext id: 5\n")
	wantOutput(t, "", "query -r 2 p.snn", neighborHeader+"1,1,0\n1,3,2\n3,3,0\n3,1,2\n")
	wantOutput(t, "2.75\n", "nearest -k 1 p.snn -", neighborHeader+"0,3,0.25\n")
	wantOutput(t, "2.75\n", "nearest -k 1 - p.snn", neighborHeader+"1,0,1.75\n3,0,0.25\n")
	wantOutput(t, "", "dbscan --eps 2 --min-points 2 --standardize p.snn", "point,cluster,core\n1,0,1\n3,0,1\n")

	must(t, ix.Remove(1, 3))
	must(t, ix.Save("p.snn"))
	wantOutput(t, "", "query -r 2 p.snn", neighborHeader)
	wantOutput(t, "1\n", "nearest -k 1 p.snn -", neighborHeader)
	wantOutput(t, "", "dbscan --eps 2 --standardize --plot empty.svg p.snn", "point,cluster,core\n")
}

func TestDamagedIndexFails(t *testing.T) {
	saved := succeed(t, samplePoints, "index - -o -").stdout
	zipped := gzipped(t, saved)
	flip := func(s string, i int) string { return s[:i] + string([]byte{^s[i]}) + s[i+1:] }
	for _, damaged := range []string{
		saved[:len(saved)-1], flip(saved, len(saved)/2), saved + "x", samplePoints, zipped[:len(zipped)/2], flip(zipped, len(zipped)-6),
	} {
		inFolder(t, map[string]string{"p.snn": damaged})
		for _, line := range []string{"info p.snn", "pairs -r 1 p.snn", "info -"} {
			if got := execute(t, damaged, line); got.status != exitFailure || got.stdout != "" {
				t.Errorf("%s on %q: %+v", line, damaged, got)
			}
		}
	}
}
