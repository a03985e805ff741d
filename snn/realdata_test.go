package snn_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/pointio"
)

// realData reads a file from the folder that SNN_TESTDATA names, or from Debian's Fashion-MNIST package.
func realData[T snn.Float](t *testing.T, name string, columns ...string) (data []T, dim int) {
	t.Helper()
	if testing.Short() {
		t.Skip("real data is slow")
	}
	for _, folder := range []string{os.Getenv("SNN_TESTDATA"), "/usr/share/datasets/fashion-mnist"} {
		path := filepath.Join(folder, name)
		if _, err := os.Stat(path); folder == "" || err != nil {
			continue
		}
		points, err := pointio.ReadFile(path, pointio.Options{Columns: columns})
		noError(t, err)
		data, err = pointio.Values[T](points)
		noError(t, err)
		return data, points.Dim
	}
	t.Skipf("set SNN_TESTDATA to a folder that holds %s", name)
	return nil, 0
}

// A tally sums up the neighbors of many queries.
type tally struct{ pairs, onBoundary, idSum int64 }

func (s *tally) add(id int) {
	s.pairs++
	s.idSum += int64(id)
}

// checkTallies compares with answers that were computed in exact integer
// arithmetic. One search at the widest radius serves them all; another, at
// idsRadius, asks for no distances and so takes the filters' word where it can.
func checkTallies(t *testing.T, points, queries string, idsRadius float64, want map[float64]tally) {
	data, dim := realData[float32](t, points)
	q, _ := realData[float32](t, queries)
	ix, err := snn.New(data, dim)
	noError(t, err)
	widest := 0.0
	for r := range want {
		widest = max(widest, r)
	}
	wide, err := ix.Batch(t.Context(), q, widest, snn.WithDistances())
	noError(t, err)
	for r := range want {
		var got tally
		for i, d := range wide.Distances {
			if d <= r {
				got.add(wide.IDs[i])
			}
			if d == r {
				got.onBoundary++
			}
		}
		if got != want[r] {
			t.Errorf("radius %v: got %+v, want %+v", r, got, want[r])
		}
	}

	g, err := ix.Batch(t.Context(), q, idsRadius)
	noError(t, err)
	got := tally{onBoundary: want[idsRadius].onBoundary}
	for _, id := range g.IDs {
		got.add(id)
	}
	if got != want[idsRadius] {
		t.Errorf("radius %v without distances: got %+v, want %+v", idsRadius, got, want[idsRadius])
	}

	slab, err := snn.New(data, dim, snn.WithMethod(snn.Slab))
	noError(t, err)
	for i := range 20 {
		for _, index := range []*snn.Index[float32]{ix, slab} {
			ids, err := index.Within(nil, q[i*dim:][:dim], idsRadius)
			if diff := (form{}).differ(zip(ids, nil), zip(g.IDs[g.Offsets[i]:g.Offsets[i+1]], nil)); diff != "" || err != nil {
				t.Errorf("query %d alone: error %v; %s", i, err, diff)
			}
		}
	}
}

func TestFashionMNIST(t *testing.T) {
	checkTallies(t, "train-images-idx3-ubyte.gz", "t10k-images-idx3-ubyte.gz", 1000, map[float64]tally{
		800:  {91418, 0, 2731434153},
		900:  {240470, 0, 7183415906},
		1000: {556973, 3, 16704292985},
		1100: {1176034, 4, 35322105435},
		1200: {2290764, 8, 68840203719},
	})
}

func TestSIFT(t *testing.T) {
	checkTallies(t, "sift_base.bvecs", "sift_query.bvecs", 250, map[float64]tally{
		210: {606496, 23, 30489070469},
		250: {1376954, 48, 69225216152},
		290: {3133541, 102, 157507855409},
	})
}

func TestCities(t *testing.T) {
	const want = 7236873 // by scikit-learn: every place against all, itself included
	data, dim := realData[float64](t, "cities.csv", "lat", "lon")
	ix, err := snn.New(data, dim, snn.WithMetric(snn.Haversine))
	noError(t, err)
	counts, err := ix.BatchCount(t.Context(), data, 25)
	noError(t, err)
	counted, paired := 0, ix.Len()
	for _, count := range counts {
		counted += count
	}
	noError(t, ix.Pairs(t.Context(), 25, func(pairs []snn.Pair) error {
		paired += 2 * len(pairs)
		return nil
	}))
	if counted != want || paired != want {
		t.Errorf("%d by counts and %d by pairs, want %d", counted, paired, want)
	}
}

// testdata/reference.py says how each figure is made.
func TestAgreesWithSciPyAndScikitLearn(t *testing.T) {
	var reference struct {
		Queries, K int
		Cases      []struct {
			Data, Metric       string
			Period             []float64
			Radius, NearestSum float64
			Pairs, IDSum       int64
		}
	}
	file, err := os.ReadFile("testdata/reference.json")
	noError(t, err)
	noError(t, json.Unmarshal(file, &reference))
	if len(reference.Cases) == 0 {
		t.Fatal("no cases")
	}
	sources := map[string][]string{ // a file and its columns
		"banknote": {"uci/banknote.csv", "1-4"}, "wine": {"uci/wine.csv", "1-13"},
		"sift": {"sift_query.bvecs"}, "cities": {"cities.csv", "lat", "lon"},
	}
	spaces := everySpace(2)
	for _, c := range reference.Cases {
		t.Run(fmt.Sprint(c.Data, "/", c.Metric, c.Period), func(t *testing.T) {
			data, dim := realData[float64](t, sources[c.Data][0], sources[c.Data][1:]...)
			metric := spaces[slices.IndexFunc(spaces, func(s space) bool { return s.metric.String() == c.Metric })].metric
			m := newModel(space{dim, metric, c.Period}, data)
			var queries []float64
			for i := range reference.Queries {
				queries = append(queries, m.row(len(m.ids)/reference.Queries*i)...)
			}
			for _, method := range bothMethods {
				ix := m.build(t, snn.WithMethod(method))
				within, err := ix.Batch(t.Context(), queries, c.Radius)
				noError(t, err)
				nearest, err := ix.BatchNearest(t.Context(), queries, reference.K, snn.WithDistances())
				noError(t, err)
				var got tally
				for _, id := range within.IDs {
					got.add(id)
				}
				var sum float64
				for _, d := range nearest.Distances {
					sum += d
				}
				if got.pairs != c.Pairs || got.idSum != c.IDSum || !(math.Abs(sum/c.NearestSum-1) < 1e-10) {
					t.Errorf("%v: got %+v and %v, want %+v", method, got, sum, c)
				}
			}
		})
	}
}
