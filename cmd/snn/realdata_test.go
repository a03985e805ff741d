package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// inDataFolder moves the test to the folder of outside data.
func inDataFolder(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("reads large files")
	}
	dir := os.Getenv("SNN_TESTDATA")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("SNN_TESTDATA does not name the data folder")
	}
	t.Chdir(dir)
}

// tally returns the number of rows and the sum of their second column.
func tally(t *testing.T, line string) (rows int, sum int64) {
	t.Helper()
	_, body, _ := strings.Cut(succeed(t, "", line).stdout, "\n")
	for row := range strings.Lines(body) {
		v, err := strconv.ParseInt(strings.Split(strings.TrimSpace(row), ",")[1], 10, 64)
		must(t, err)
		rows, sum = rows+1, sum+v
	}
	return rows, sum
}

// The figures come from exact integer arithmetic.
func TestSIFT(t *testing.T) {
	inDataFolder(t)
	if pairs, ids := tally(t, "query --radius 250 sift_base.bvecs sift_query.bvecs"); pairs != 1376954 || ids != 69225216152 {
		t.Errorf("%d pairs with id sum %d", pairs, ids)
	}
}

// The figures come from scikit-learn 1.2.1.
func TestCities(t *testing.T) {
	inDataFolder(t)
	const cities, places, neighbors = " --metric haversine --columns lat,lon cities.csv", 171075, 7236873
	if rows, sum := tally(t, "query --count --radius 25"+cities); rows != places || sum != neighbors {
		t.Errorf("%d places with %d neighbors", rows, sum)
	}
	if pairs, _ := tally(t, "pairs --radius 25"+cities); 2*pairs+places != neighbors {
		t.Errorf("%d pairs", pairs)
	}
	wantMention(t, succeed(t, "", "dbscan --eps 25 --id-column name"+cities).stderr, "1720 clusters, 138525 core", "24338 noise")
}

func TestUCILabelsEqualScikitLearns(t *testing.T) {
	inDataFolder(t)
	for line := range strings.Lines(contents(t, "uci/dbscan_expected.jsonl")) {
		var want struct {
			Dataset string
			Eps     float64
			Labels  []float64
		}
		must(t, json.Unmarshal([]byte(line), &want))
		file := "uci/" + want.Dataset + ".csv"
		header, _, _ := strings.Cut(contents(t, file), "\n")
		command := fmt.Sprintf("dbscan --eps %v --standardize --skip-incomplete --columns 1-%d %s", want.Eps, strings.Count(header, ","), file)
		rows := numbers(t, succeed(t, "", command).stdout)
		if !slices.EqualFunc(rows, want.Labels, func(row []float64, label float64) bool { return row[1] == label }) {
			t.Errorf("%s: the labels differ", command)
		}
	}
}
