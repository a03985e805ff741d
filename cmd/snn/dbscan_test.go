package main

import (
	"math"
	"slices"
	"testing"
)

func TestDBSCAN(t *testing.T) {
	got := wantOutput(t, samplePoints, "dbscan --eps 1.25 --min-points 3 -",
		"point,cluster,core\n0,0,1\n1,0,0\n2,0,0\n3,-1,0\n4,-1,0\n5,-1,0\n")
	wantMention(t, got.stderr, "6 points: 1 cluster, 1 core, 2 border, 3 noise\n")
}

func TestStandardize(t *testing.T) {
	data := []float64{1, 0.1, 1e308, 1, 0.1, -1e308, 4, 0.1, 0}
	standardizer(data, 3)(data)
	low, high := -math.Sqrt(0.5), math.Sqrt(1.5)
	want := []float64{low, 0, high, low, 0, -high, -2 * low, 0, 0}
	if !slices.EqualFunc(data, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }) {
		t.Errorf("got %v, want %v", data, want)
	}
}

func TestPlots(t *testing.T) {
	inFolder(t, map[string]string{
		"p.csv": samplePoints, "line.npy": npy(t, 1, uniform(1, 30)...), "high.npy": npy(t, 6, uniform(1, 180)...),
		"same.csv": "1,1,1\n1,1,1\n",
	})
	for line, want := range map[string]string{
		"dbscan --eps 1.5 --min-points 2 p.csv":     "cluster 1 (2)",
		"dbscan --eps 500 --metric haversine p.csv": "longitude",
		"dbscan --eps 0.1 line.npy":                 ">row<",
		"dbscan --eps 0.1 --metric cosine high.npy": "principal component 2",
		"dbscan --eps 0.1 same.csv":                 "noise (2)",
		"radius --min-points 3 --standardize p.csv": "holds 3 points (euclidean, standardized)",
	} {
		succeed(t, "", line+" --plot plot.svg")
		wantMention(t, contents(t, "plot.svg"), want)
	}
	if !testing.Short() {
		succeed(t, "", "radius p.csv --plot plot.PNG")
		wantMention(t, contents(t, "plot.PNG")[:4], "\x89PNG")
	}
}

func TestRadiusOfAFewPoints(t *testing.T) {
	const header = "neighbors,radius,mean_neighbors\n"
	wantOutput(t, "0\n1\n3\n7\n15\n", "radius -", header+"1,2,0.8\n")
	wantOutput(t, "4\n4\n4\n", "radius -", header+"1,0,2\n")
	wantOutput(t, "1\n2\n3\n4\n", "radius --metric inner-product -", header+"1,12,0.5\n")
}

func TestSuggestedRadiiGiveTheirNeighbors(t *testing.T) {
	n, wantRows := 3000, 4
	if testing.Short() {
		n, wantRows = 300, 3
	}
	points := npy(t, 2, uniform(3, 2*n)...)
	suggestions := numbers(t, succeed(t, points, "radius -").stdout)
	if len(suggestions) != wantRows {
		t.Fatalf("got %v", suggestions)
	}
	for _, row := range suggestions {
		target, radius, mean := row[0], row[1], row[2]
		reached, total := 0.0, 0.0
		for _, count := range numbers(t, succeed(t, points, "query --count - -r "+formatFloat(radius)).stdout) {
			total += count[1] - 1
			if count[1]-1 >= target {
				reached++
			}
		}
		if math.Abs(reached/float64(n)-0.5) > 0.06 || math.Abs(total/float64(n)/mean-1) > 0.1 {
			t.Errorf("%v: %v of %d points reach the target, with %v neighbors in all", row, reached, n, total)
		}
	}
}
